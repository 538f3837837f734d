using System;
using Object = UnityEngine.Object;

namespace UnityEditor
{
    public class AssetPostprocessor
    {
        public extern string assetPath { get; set; }
        public extern AssetImporter assetImporter { get; }
    }

    public class AssetImporter : Object
    {
        public extern string assetPath { get; }
        public static extern AssetImporter GetAtPath(string path);
    }

    public enum BuildTarget { StandaloneOSX, Android, StandaloneWindows64, StandaloneLinux64 }

    public struct BuildPlayerOptions
    {
        public extern BuildTarget target { get; set; }
    }

    public sealed class PluginImporter : AssetImporter
    {
        public static extern PluginImporter[] GetImporters(BuildTarget platform);
    }

    public sealed class AssetDatabase
    {
        public static extern string AssetPathToGUID(string path);
        public static extern string GUIDToAssetPath(string guid);
        public static extern string GetAssetPath(Object assetObject);
        public static extern string[] FindAssets(string filter);
        public static extern T LoadAssetAtPath<T>(string assetPath) where T : Object;
        public static extern void ImportAsset(string path);
        public static extern bool DeleteAsset(string path);
        public static extern Type[] GetAvailableImporters(string path);
        public static extern Type GetImporterOverride(string path);
        public static extern void SetImporterOverride<T>(string path) where T : AssetImporter;
    }

    public class FileUtil
    {
        public static extern string GetPhysicalPath(string logicalPath);
    }

    public sealed class PrefabUtility
    {
        public static extern void RecordPrefabInstancePropertyModifications(Object targetObject);
    }
}

namespace UnityEditor.AssetImporters
{
    public class ScriptedImporterAttribute : Attribute
    {
        public extern ScriptedImporterAttribute(int version, string[] exts, string[] overrideExts);
    }

    public abstract class ScriptedImporter : AssetImporter
    {
        public abstract void OnImportAsset(AssetImportContext ctx);
    }

    public class AssetImportContext
    {
        public extern string assetPath { get; }
        public extern void AddObjectToAsset(string identifier, Object obj);
        public extern void SetMainObject(Object obj);
        public extern void LogImportError(string msg, Object obj = null);
        public extern void LogImportWarning(string msg, Object obj = null);
    }
}

namespace UnityEditor.Build
{
    public class BuildFailedException : Exception
    {
        public extern BuildFailedException(string message);
    }

    public class BuildPlayerContext
    {
        public extern BuildPlayerOptions BuildPlayerOptions { get; }
        public extern void AddAdditionalPathToStreamingAssets(string directoryOrFile, string pathInStreamingAssets = null);
    }

    public abstract class BuildPlayerProcessor
    {
        public abstract void PrepareForBuild(BuildPlayerContext buildPlayerContext);
    }
}

namespace UnityEditor.SceneManagement
{
    public sealed class EditorSceneManager
    {
        public static extern bool IsPreviewSceneObject(Object obj);
    }
}
