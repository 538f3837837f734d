namespace UnityEngine
{
    public enum EventType { MouseDown, MouseUp, MouseMove, MouseDrag, ScrollWheel, Repaint, Layout }
    public enum FocusType { Passive }

    public sealed partial class GUIStyle { }
    public sealed partial class GUILayoutOption { }

    public partial class GUIContent
    {
        public extern GUIContent(string text);
        public extern GUIContent(string text, string tooltip);
        public extern GUIContent(Texture image, string tooltip);
    }

    public sealed partial class Event
    {
        public static extern Event current { get; set; }
        public extern EventType type { get; set; }
        public extern Vector2 mousePosition { get; set; }
        public extern Vector2 delta { get; set; }
        public extern int button { get; set; }
        public extern bool alt { get; set; }
        public extern bool shift { get; set; }
        public extern bool control { get; set; }
        public extern bool isMouse { get; }
        public extern EventType GetTypeForControl(int controlID);
        public extern void Use();
    }

    public partial class GUIUtility
    {
        public static extern int hotControl { get; set; }
        public static extern int GetControlID(FocusType focus);
        public static extern void ExitGUI();
        public static extern string systemCopyBuffer { get; set; }
    }

    public partial class GUILayout
    {
        public static extern void BeginArea(Rect screenRect);
        public static extern void BeginArea(Rect screenRect, GUIStyle style);
        public static extern void EndArea();
        public static extern bool Button(string text, params GUILayoutOption[] options);
    }

    public sealed partial class Gizmos
    {
        public static extern Matrix4x4 matrix { get; set; }
        public static extern void DrawWireCube(Vector3 center, Vector3 size);
    }

    public partial class GUI
    {
        public static extern void Label(Rect position, string text);
    }
}
