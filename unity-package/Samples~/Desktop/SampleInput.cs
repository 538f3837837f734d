using UnityEngine;
#if !ENABLE_LEGACY_INPUT_MANAGER
using UnityEngine.InputSystem;
#endif

namespace Mote.Samples
{
    /// <summary>The mouse and the letter keys, from whichever input system the project has.</summary>
    static class SampleInput
    {
#if ENABLE_LEGACY_INPUT_MANAGER
        public static Vector2 PointerPosition => Input.mousePosition;

        public static bool IsButtonHeld => Input.GetMouseButton(0);

        public static float Scroll => System.Math.Sign(Input.mouseScrollDelta.y);

        public static bool WasTyped(char letter) => Input.GetKeyDown(KeyCode.A + (letter - 'A'));
#else
        public static Vector2 PointerPosition => Pointer.current?.position.ReadValue() ?? Vector2.zero;

        public static bool IsButtonHeld => Pointer.current?.press.isPressed ?? false;

        // Systems differ on the size of a notch.
        public static float Scroll => System.Math.Sign(Mouse.current?.scroll.ReadValue().y ?? 0);

        public static bool WasTyped(char letter) => Keyboard.current?[Key.A + (letter - 'A')].wasPressedThisFrame ?? false;
#endif
    }
}
