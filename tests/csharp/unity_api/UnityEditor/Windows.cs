using System;
using UnityEngine;
using Object = UnityEngine.Object;

namespace UnityEditor
{
    public enum MessageType { Info, Error }
    public enum PlayModeStateChange { EnteredEditMode, ExitingEditMode }

    public partial class InitializeOnLoadMethodAttribute : Attribute { }
    public sealed partial class CanEditMultipleObjects : Attribute { }
    public partial class CustomEditor : Attribute { public extern CustomEditor(Type inspectedType); }

    public sealed partial class MenuItem : Attribute
    {
        public extern MenuItem(string itemName);
        public extern MenuItem(string itemName, bool isValidateFunction);
        public extern MenuItem(string itemName, bool isValidateFunction, int priority);
    }

    public static partial class AssemblyReloadEvents
    {
        public delegate void AssemblyReloadCallback();

        public static event AssemblyReloadCallback beforeAssemblyReload;
    }

    public sealed partial class EditorApplication
    {
        public delegate void CallbackFunction();

        public static CallbackFunction update;
        public static event Action quitting;
        public static event Action<PlayModeStateChange> playModeStateChanged;
        public static extern void QueuePlayerLoopUpdate();
        public static CallbackFunction delayCall;
    }

    public partial class EditorUtility
    {
        public static extern bool DisplayCancelableProgressBar(string title, string info, float progress);
        public static extern void ClearProgressBar();
        public static extern string FormatBytes(long bytes);
        public static extern string SaveFilePanel(string title, string directory, string defaultName, string extension);
        public static extern string OpenFilePanelWithFilters(string title, string directory, string[] filters);
        public static extern void RequestScriptReload();
    }

    public sealed partial class Selection
    {
        public static extern Object activeObject { get; set; }
        public static extern GameObject[] gameObjects { get; }
    }

    public partial class Undo
    {
        public static extern void RecordObject(Object objectToUndo, string name);
        public static extern void RegisterCreatedObjectUndo(Object objectToUndo, string name);
        public static extern void DestroyObjectImmediate(Object objectToUndo);
        public static extern void RecordObjects(Object[] objectsToUndo, string name);
    }

    public partial class SerializedObject : IDisposable
    {
        public extern void Update();
        public extern bool ApplyModifiedProperties();
        public extern SerializedObject(Object obj);
        public extern SerializedProperty FindProperty(string propertyPath);
        public extern void Dispose();
    }

    public partial class SerializedProperty
    {
        public extern bool boolValue { get; set; }
        public extern string stringValue { get; set; }
        public extern Object objectReferenceValue { get; set; }
    }

    public partial class SessionState
    {
        public static extern bool GetBool(string key, bool defaultValue);
        public static extern void SetBool(string key, bool value);
    }

    public sealed partial class MenuCommand
    {
        public Object context;
    }

    public static partial class ObjectFactory
    {
        public static extern GameObject CreateGameObject(string name, params Type[] types);
        public static extern void PlaceGameObject(GameObject go, GameObject parent = null);
    }

    public partial class ScriptableSingleton<T> : ScriptableObject where T : ScriptableObject
    {
        public static extern T instance { get; }
    }

    public partial class SceneVisibilityManager : ScriptableSingleton<SceneVisibilityManager>
    {
        public extern bool IsHidden(GameObject gameObject, bool includeDescendants = false);
        public extern bool IsPickingDisabled(GameObject gameObject, bool includeDescendants = false);
    }

    public partial class Editor : ScriptableObject
    {
        public extern Object target { get; set; }
        public extern Object[] targets { get; }
        public extern SerializedObject serializedObject { get; }
        public virtual extern void OnInspectorGUI();
        public virtual extern bool RequiresConstantRepaint();
        protected internal static extern void DrawPropertiesExcluding(SerializedObject obj, params string[] propertyToExclude);
    }

    public partial class EditorWindow : ScriptableObject
    {
        public extern void Repaint();
        public extern void ShowNotification(GUIContent notification);
    }

    public partial class SceneView : EditorWindow
    {
        public extern Camera camera { get; }
        public static extern void RepaintAll();
        public static extern System.Collections.ArrayList sceneViews { get; }
    }

    public sealed partial class EditorStyles
    {
        public static extern GUIStyle helpBox { get; }
    }

    public sealed partial class EditorGUI
    {
        public static extern void ProgressBar(Rect position, float value, string text);
    }

    public sealed partial class EditorGUILayout
    {
        public static extern Rect GetControlRect(params GUILayoutOption[] options);
        public static extern void HelpBox(string message, MessageType type);
        public static extern void LabelField(string label, string label2, params GUILayoutOption[] options);
        public static extern Enum EnumPopup(string label, Enum selected, params GUILayoutOption[] options);
        public static extern float FloatField(string label, float value, params GUILayoutOption[] options);
        public static extern bool Toggle(string label, bool value, params GUILayoutOption[] options);
        public static extern Color ColorField(string label, Color value, params GUILayoutOption[] options);
    }

    public sealed partial class HandleUtility
    {
        public delegate GameObject PickGameObjectCallback(Camera cam, int layers, Vector2 position, GameObject[] ignore, GameObject[] filter, out int materialIndex);

        public static event PickGameObjectCallback pickGameObjectCustomPasses;
        public static extern void AddDefaultControl(int controlId);
        public static extern float GetHandleSize(Vector3 position);
        public static extern Vector2 GUIPointToScreenPixelCoordinate(Vector2 guiPoint);
        public static extern Ray GUIPointToWorldRay(Vector2 position);
    }

    public partial class Handles
    {
        public partial struct DrawingScope : IDisposable
        {
            public extern DrawingScope(Matrix4x4 matrix);
            public extern void Dispose();
        }

        public static extern Color color { get; set; }
        public static extern void DrawLines(Vector3[] lineSegments);
        public static extern void BeginGUI();
        public static extern void EndGUI();
        public static extern void DrawWireDisc(Vector3 center, Vector3 normal, float radius);
        public static extern void TransformHandle(ref Vector3 position, ref Quaternion rotation);
    }
}

namespace UnityEditor.EditorTools
{
    public sealed partial class EditorToolAttribute : Attribute
    {
        public extern EditorToolAttribute(string displayName, Type componentToolTarget = null);
    }

    public abstract partial class EditorTool : ScriptableObject
    {
        public extern Object target { get; }
        public virtual extern GUIContent toolbarIcon { get; }
        public virtual extern void OnToolGUI(EditorWindow window);
    }
}

namespace UnityEditor.IMGUI.Controls
{
    public abstract partial class PrimitiveBoundsHandle
    {
        public extern Vector3 center { get; set; }
        public extern void DrawHandle();
    }

    public partial class BoxBoundsHandle : PrimitiveBoundsHandle
    {
        public extern Vector3 size { get; set; }
    }
}
