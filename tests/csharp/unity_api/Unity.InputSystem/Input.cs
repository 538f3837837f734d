using UnityEngine.InputSystem.Controls;

namespace UnityEngine.InputSystem
{
    public enum Key { A }

    public abstract partial class InputControl<TValue> where TValue : struct
    {
        public extern TValue ReadValue();
    }

    public partial class Pointer
    {
        public static extern Pointer current { get; }
        public extern Vector2Control position { get; }
        public extern ButtonControl press { get; }
    }

    public partial class Mouse : Pointer
    {
        public static new extern Mouse current { get; }
        public extern DeltaControl scroll { get; }
    }

    public partial class Keyboard
    {
        public static extern Keyboard current { get; }
        public extern KeyControl this[Key key] { get; }
    }
}

namespace UnityEngine.InputSystem.Controls
{
    public partial class Vector2Control : InputControl<Vector2> { }
    public partial class DeltaControl : Vector2Control { }
    public partial class KeyControl : ButtonControl { }

    public partial class ButtonControl
    {
        public extern bool isPressed { get; }
        public extern bool wasPressedThisFrame { get; }
    }
}
