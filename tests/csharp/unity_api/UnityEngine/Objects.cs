#pragma warning disable 660, 661
using System;

namespace UnityEngine
{
    public enum HideFlags { HideAndDontSave }
    public enum FindObjectsSortMode { None }
    public enum LogType { Error, Warning }
    public enum PrimitiveType { Cube }

    public partial class Object
    {
        public extern string name { get; set; }
        public extern HideFlags hideFlags { get; set; }
        public static extern void Destroy(Object obj);
        public static extern void DestroyImmediate(Object obj);
        public static extern T Instantiate<T>(T original) where T : Object;
#if UNITY_6000_4_OR_NEWER
        public static extern T[] FindObjectsByType<T>() where T : Object;
#else
        public static extern T[] FindObjectsByType<T>(FindObjectsSortMode sortMode) where T : Object;
#endif
        public static extern bool operator ==(Object x, Object y);
        public static extern bool operator !=(Object x, Object y);
    }

    public partial class ScriptableObject : Object
    {
        public static extern T CreateInstance<T>() where T : ScriptableObject;
    }

    public sealed partial class GameObject : Object
    {
        public extern GameObject(string name);
        public extern bool activeSelf { get; }
        public extern int layer { get; set; }
        public extern Transform transform { get; }
        public extern T AddComponent<T>() where T : Component;
        public extern T GetComponent<T>();
        public extern void SetActive(bool value);
        public static extern GameObject CreatePrimitive(PrimitiveType type);
        public extern SceneManagement.Scene scene { get; }
    }

    public partial class Component : Object
    {
        public extern GameObject gameObject { get; }
        public extern Transform transform { get; }
        public extern T GetComponent<T>();
        public extern T GetComponentInParent<T>();
        public extern bool TryGetComponent<T>(out T component);

        // These cannot be used, but Unity warns of a member that hides one.
        [Obsolete("", true)] public extern Component animation { get; }
        [Obsolete("", true)] public extern Component audio { get; }
        [Obsolete("", true)] public extern Component camera { get; }
        [Obsolete("", true)] public extern Component collider { get; }
        [Obsolete("", true)] public extern Component collider2D { get; }
        [Obsolete("", true)] public extern Component constantForce { get; }
        [Obsolete("", true)] public extern Component hingeJoint { get; }
        [Obsolete("", true)] public extern Component light { get; }
        [Obsolete("", true)] public extern Component networkView { get; }
        [Obsolete("", true)] public extern Component particleSystem { get; }
        [Obsolete("", true)] public extern Component renderer { get; }
        [Obsolete("", true)] public extern Component rigidbody { get; }
        [Obsolete("", true)] public extern Component rigidbody2D { get; }
    }

    public partial class Behaviour : Component
    {
        public extern bool enabled { get; set; }
        public extern bool isActiveAndEnabled { get; }
    }

    public partial class MonoBehaviour : Behaviour { }

    public partial class Transform : Component
    {
        public extern Transform parent { get; set; }
        public extern Vector3 position { get; set; }
        public extern Quaternion rotation { get; set; }
        public extern Vector3 forward { get; set; }
        public extern Vector3 localPosition { get; set; }
        public extern Quaternion localRotation { get; set; }
        public extern Vector3 localScale { get; set; }
        public extern Vector3 lossyScale { get; }
        public extern Matrix4x4 localToWorldMatrix { get; }
        public extern Matrix4x4 worldToLocalMatrix { get; }
        public extern int childCount { get; }
        public extern bool IsChildOf(Transform parent);
        public extern Transform GetChild(int index);
        public extern void SetParent(Transform parent, bool worldPositionStays);
        public extern void SetPositionAndRotation(Vector3 position, Quaternion rotation);
        public extern Vector3 InverseTransformPoint(Vector3 position);
    }

    public partial class Application
    {
        public static event Action quitting;
        public static event Events.UnityAction onBeforeRender;
        public static extern bool isEditor { get; }
        public static extern bool isPlaying { get; }
        public static extern string streamingAssetsPath { get; }
        public static extern string temporaryCachePath { get; }
    }

    public partial class Time
    {
        public static extern float fixedDeltaTime { get; set; }
        public static extern double fixedTimeAsDouble { get; }
        public static extern int frameCount { get; }
        public static extern double realtimeSinceStartupAsDouble { get; }
        public static extern float deltaTime { get; }
    }

    public static partial class JsonUtility
    {
        public static extern T FromJson<T>(string json);
        public static extern string ToJson(object obj);
    }

    public interface ILogger
    {
        void Log(LogType logType, object message);
    }

    public partial class Debug
    {
        public static extern bool isDebugBuild { get; }
        public static extern ILogger unityLogger { get; }
        public static extern void Log(object message);
        public static extern void LogError(object message, Object context);
        public static extern void LogWarning(object message, Object context);
    }

    public sealed partial class Resources
    {
        public static extern T Load<T>(string path) where T : Object;
    }

    public sealed partial class SerializeField : Attribute { }
    public sealed partial class DelayedAttribute : Attribute { }
    public sealed partial class HideInInspector : Attribute { }
    public sealed partial class ExecuteAlways : Attribute { }
    public sealed partial class DisallowMultipleComponent : Attribute { }
    public partial class RuntimeInitializeOnLoadMethodAttribute : Attribute { }
    public sealed partial class AddComponentMenu : Attribute { public extern AddComponentMenu(string menuName); }
    public partial class HelpURLAttribute : Attribute { public extern HelpURLAttribute(string url); }
    public partial class IconAttribute : Attribute { public extern IconAttribute(string path); }
    public partial class HeaderAttribute : Attribute { public extern HeaderAttribute(string header); }
    public partial class TooltipAttribute : Attribute { public extern TooltipAttribute(string tooltip); }
    public sealed partial class MinAttribute : Attribute { public extern MinAttribute(float min); }
    public sealed partial class RangeAttribute : Attribute { public extern RangeAttribute(float min, float max); }

    public sealed partial class RequireComponent : Attribute
    {
        public extern RequireComponent(Type requiredComponent);
        public extern RequireComponent(Type requiredComponent, Type requiredComponent2);
    }
}

namespace UnityEngine.Events
{
    public delegate void UnityAction();
}

namespace UnityEngine.SceneManagement
{
    public partial struct Scene
    {
        public extern string path { get; }
        public extern bool IsValid();
        public static extern bool operator ==(Scene lhs, Scene rhs);
        public static extern bool operator !=(Scene lhs, Scene rhs);
    }

    public partial class SceneManager
    {
        public static extern Scene GetActiveScene();
        public static extern void MoveGameObjectToScene(GameObject go, Scene scene);
    }
}

namespace UnityEngine.Scripting
{
    public partial class AlwaysLinkAssemblyAttribute : Attribute { }
}
