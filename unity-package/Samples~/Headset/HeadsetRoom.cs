using System.IO;
using UnityEngine;
using UnityEngine.XR;

namespace Mote.Samples
{
    /// <summary>
    /// Stand in a scanned room. The right trigger paints where that hand points, and its grip pulls out
    /// the object there, to hold and throw. It needs only an XR provider, such as OpenXR, to be enabled.
    /// </summary>
    [RequireComponent(typeof(Camera))]
    public sealed class HeadsetRoom : MonoBehaviour
    {
        [Tooltip("A cloud in the scene, with its floor at y = 0. With none, a room is made up.")]
        public MoteCloud cloud;
        public float brushRadius = 0.04f;
        public Color paint = Color.red;

        MoteJob generating;
        MoteJob cutting;
        MoteRigidBody held;
        Ray pointer;
        bool wasGripping;

        void Start()
        {
            if (cloud != null)
            {
                Prepare();
                return;
            }
            string file = Path.Combine(Application.temporaryCachePath, "HeadsetRoom.mote");
            generating = MoteJob.Generate(MoteGenerateKind.Room, 2000000, file, options: new MoteImportOptions { origin = MoteOrigin.Floor });
        }

        // The head is read again just before drawing, since any lag there is felt.
        void OnEnable() => Application.onBeforeRender += FollowHead;

        void OnDisable() => Application.onBeforeRender -= FollowHead;

        void Update()
        {
            StandOnTheFloor();
            FollowHead();
            if (generating != null && generating.IsFinished)
                OpenGenerated();
            if (cloud == null || !cloud.IsOpen)
                return;
            InputDevice hand = InputDevices.GetDeviceAtXRNode(XRNode.RightHand);
            Pose pose;
            if (!TryGetPose(hand, out pose))
                return;
            pointer = new Ray(pose.position, pose.rotation * Vector3.forward);
            UseHand(IsPressed(hand, CommonUsages.triggerButton), IsPressed(hand, CommonUsages.gripButton));
        }

        // The piece chases the hand, and so keeps the hand's speed when it is let go.
        void FixedUpdate()
        {
            if (held == null)
                return;
            Rigidbody body = held.Body;
            Vector3 wanted = (pointer.GetPoint(0.5f) - body.worldCenterOfMass) * 15;
            body.AddForce(wanted - body.GetPointVelocity(body.worldCenterOfMass), ForceMode.VelocityChange);
        }

        void OpenGenerated()
        {
            MoteJob finished = generating;
            generating = null;
            cloud = new GameObject("Room").AddComponent<MoteCloud>();
            cloud.Open(finished.Wait().OutputPath);
            Prepare();
        }

        void Prepare() => cloud.MakeStaticBody(wait: false);

        // Nothing here waits for the disk, so no frame is dropped.
        void UseHand(bool isTriggered, bool isGripping)
        {
            MoteHit hit;
            bool isHit = MoteCloud.RaycastScene(pointer, out hit, 10, MoteAccess.Loaded);
            if (isHit && isTriggered)
                hit.Cloud.EditUncounted(MoteAction.Paint, MoteRegion.Sphere(hit.Position, brushRadius), paint);
            if (isHit && isGripping && !wasGripping)
                Grab(hit);
            if (cutting != null && cutting.IsFinished)
                HoldWhatWasCut();
            if (!isGripping)
                held = null;
            wasGripping = isGripping;
        }

        void Grab(MoteHit hit)
        {
            if (hit.Cloud.IsPiece)
                held = hit.Cloud.MakeRigidBody(wait: false);
            else if (cutting == null)
                cutting = hit.Cloud.StartCutObject(hit.Position);
        }

        void HoldWhatWasCut()
        {
            MoteJob finished = cutting;
            cutting = null;
            foreach (MoteCloud piece in MoteCloud.GetPieces(finished))
                held = piece.MakeRigidBody(wait: false);
        }

        void FollowHead()
        {
            Pose pose;
            if (TryGetPose(InputDevices.GetDeviceAtXRNode(XRNode.Head), out pose))
                transform.SetPositionAndRotation(pose.position, pose.rotation);
        }

        /// <summary>Has poses measured from the real floor. A headset may be connected at any time.</summary>
        static void StandOnTheFloor()
        {
            InputDevice head = InputDevices.GetDeviceAtXRNode(XRNode.Head);
            if (head.isValid && head.subsystem != null && head.subsystem.GetTrackingOriginMode() != TrackingOriginModeFlags.Floor)
                head.subsystem.TrySetTrackingOriginMode(TrackingOriginModeFlags.Floor);
        }

        static bool TryGetPose(InputDevice device, out Pose pose)
        {
            bool hasPosition = device.TryGetFeatureValue(CommonUsages.devicePosition, out pose.position);
            return device.TryGetFeatureValue(CommonUsages.deviceRotation, out pose.rotation) && hasPosition;
        }

        static bool IsPressed(InputDevice device, InputFeatureUsage<bool> button)
        {
            bool isPressed;
            return device.TryGetFeatureValue(button, out isPressed) && isPressed;
        }
    }
}
