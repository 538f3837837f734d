#pragma warning disable 660, 661
using System;

namespace UnityEngine
{
    public enum HideFlags { HideAndDontSave }
    public enum FindObjectsSortMode { None }
    public enum LogType { Error, Warning }
    public enum PrimitiveType { Cube }

    public class Object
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

    public class ScriptableObject : Object
    {
        public static extern T CreateInstance<T>() where T : ScriptableObject;
    }

    public sealed class GameObject : Object
    {
        public extern GameObject(string name);
        public extern bool activeSelf { get; }
        public extern int layer { get; set; }
        public extern Transform transform { get; }
        public extern T AddComponent<T>() where T : Component;
        public extern T GetComponent<T>();
        public extern void SetActive(bool value);
        public static extern GameObject CreatePrimitive(PrimitiveType type);
    }

    public class Component : Object
    {
        public extern GameObject gameObject { get; }
        public extern Transform transform { get; }
        public extern T GetComponent<T>();
        public extern T GetComponentInParent<T>();
        public extern bool TryGetComponent<T>(out T component);
    }

    public class Behaviour : Component
    {
        public extern bool enabled { get; set; }
        public extern bool isActiveAndEnabled { get; }
    }

    public class MonoBehaviour : Behaviour { }

    public class Transform : Component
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
    }

    public class Application
    {
        public static event Action quitting;
        public static event Events.UnityAction onBeforeRender;
        public static extern bool isEditor { get; }
        public static extern bool isPlaying { get; }
        public static extern string streamingAssetsPath { get; }
        public static extern string temporaryCachePath { get; }
    }

    public class Time
    {
        public static extern float fixedDeltaTime { get; set; }
        public static extern double fixedTimeAsDouble { get; }
        public static extern int frameCount { get; }
        public static extern double realtimeSinceStartupAsDouble { get; }
    }

    public static class JsonUtility
    {
        public static extern T FromJson<T>(string json);
        public static extern string ToJson(object obj);
    }

    public interface ILogger
    {
        void Log(LogType logType, object message);
    }

    public class Debug
    {
        public static extern bool isDebugBuild { get; }
        public static extern ILogger unityLogger { get; }
        public static extern void Log(object message);
        public static extern void LogError(object message, Object context);
        public static extern void LogWarning(object message, Object context);
    }

    public sealed class Resources
    {
        public static extern T Load<T>(string path) where T : Object;
    }

    public sealed class SerializeField : Attribute { }
    public sealed class DelayedAttribute : Attribute { }
    public sealed class HideInInspector : Attribute { }
    public sealed class ExecuteAlways : Attribute { }
    public sealed class DisallowMultipleComponent : Attribute { }
    public class RuntimeInitializeOnLoadMethodAttribute : Attribute { }
    public sealed class AddComponentMenu : Attribute { public extern AddComponentMenu(string menuName); }
    public class HeaderAttribute : Attribute { public extern HeaderAttribute(string header); }
    public class TooltipAttribute : Attribute { public extern TooltipAttribute(string tooltip); }
    public sealed class MinAttribute : Attribute { public extern MinAttribute(float min); }
    public sealed class RangeAttribute : Attribute { public extern RangeAttribute(float min, float max); }

    public sealed class RequireComponent : Attribute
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
    public struct Scene
    {
        public extern bool IsValid();
    }
}

namespace UnityEngine.Scripting
{
    public class AlwaysLinkAssemblyAttribute : Attribute { }
}
