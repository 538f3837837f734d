namespace UnityEngine
{
    public enum KeyCode { A }

    // Without the old input manager, these throw.
#if ENABLE_LEGACY_INPUT_MANAGER
    public partial class Input
    {
        public static extern Vector3 mousePosition { get; }
        public static extern Vector2 mouseScrollDelta { get; }
        public static extern bool GetMouseButton(int button);
        public static extern bool GetKeyDown(KeyCode key);
    }
#endif

    public partial struct Pose
    {
        public Vector3 position;
        public Quaternion rotation;
    }
}

namespace UnityEngine.XR
{
    public enum XRNode { Head, RightHand }
    public enum TrackingOriginModeFlags { Floor }

    public partial struct InputFeatureUsage<T> { }

    public static partial class CommonUsages
    {
        public static InputFeatureUsage<bool> triggerButton, gripButton;
        public static InputFeatureUsage<Vector3> devicePosition;
        public static InputFeatureUsage<Quaternion> deviceRotation;
    }

    public partial class XRInputSubsystem
    {
        public extern TrackingOriginModeFlags GetTrackingOriginMode();
        public extern bool TrySetTrackingOriginMode(TrackingOriginModeFlags origin);
    }

    public partial struct InputDevice
    {
        public extern bool isValid { get; }
        public extern XRInputSubsystem subsystem { get; }
        public extern bool TryGetFeatureValue(InputFeatureUsage<bool> usage, out bool value);
        public extern bool TryGetFeatureValue(InputFeatureUsage<Vector3> usage, out Vector3 value);
        public extern bool TryGetFeatureValue(InputFeatureUsage<Quaternion> usage, out Quaternion value);
    }

    public partial class InputDevices
    {
        public static extern InputDevice GetDeviceAtXRNode(XRNode node);
    }
}
