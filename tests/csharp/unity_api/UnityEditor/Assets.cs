using System;
using Object = UnityEngine.Object;

namespace UnityEditor
{
    public partial class AssetPostprocessor
    {
        public extern string assetPath { get; set; }
        public extern AssetImporter assetImporter { get; }
    }

    public partial class AssetImporter : Object
    {
        public extern string assetPath { get; }
        public static extern AssetImporter GetAtPath(string path);
    }

    public enum BuildTarget { StandaloneOSX, Android, StandaloneWindows64, StandaloneLinux64 }

    public enum ImportAssetOptions { ForceUpdate }
    public enum AndroidArchitecture : uint { ARM64 }

    public sealed partial class PlayerSettings : Object
    {
        public partial class Android
        {
            public static extern AndroidArchitecture targetArchitectures { get; set; }
        }

        public static extern Object[] GetPreloadedAssets();
    }

    public partial struct BuildPlayerOptions
    {
        public extern BuildTarget target { get; set; }
        public extern string[] scenes { get; set; }
    }

    public sealed partial class PluginImporter : AssetImporter
    {
        public static extern PluginImporter[] GetImporters(BuildTarget platform);
    }

    public sealed partial class AssetDatabase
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
        public static extern void ImportAsset(string path, ImportAssetOptions options);
        public static extern bool IsValidFolder(string path);
        public static extern string[] GetAllAssetPaths();
        public static extern string[] GetAllAssetBundleNames();
        public static extern string[] GetAssetPathsFromAssetBundle(string assetBundleName);
        public static extern string[] GetDependencies(string[] pathNames, bool recursive);
    }

    public sealed partial class ShaderUtil
    {
        public static extern UnityEngine.Shader CreateShaderAsset(AssetImporters.AssetImportContext context, string source, bool compileInitialShaderVariants);
    }

    public partial class FileUtil
    {
        public static extern string GetPhysicalPath(string logicalPath);
        public static extern string GetLogicalPath(string path);
    }

    public sealed partial class PrefabUtility
    {
        public static extern void RecordPrefabInstancePropertyModifications(Object targetObject);
    }
}

namespace UnityEditor.AssetImporters
{
    public partial class ScriptedImporterAttribute : Attribute
    {
        public extern ScriptedImporterAttribute(int version, string[] exts, string[] overrideExts);
        public extern ScriptedImporterAttribute(int version, string ext);
    }

    public abstract partial class ScriptedImporter : AssetImporter
    {
        public abstract void OnImportAsset(AssetImportContext ctx);
    }

    public partial class AssetImportContext
    {
        public extern string assetPath { get; }
        public extern void AddObjectToAsset(string identifier, Object obj);
        public extern void SetMainObject(Object obj);
        public extern void LogImportError(string msg, Object obj = null);
        public extern void LogImportWarning(string msg, Object obj = null);
        public extern void DependsOnSourceAsset(string path);
    }
}

namespace UnityEditor.Build
{
    public partial class BuildFailedException : Exception
    {
        public extern BuildFailedException(string message);
    }

    public partial class BuildPlayerContext
    {
        public extern BuildPlayerOptions BuildPlayerOptions { get; }
        public extern void AddAdditionalPathToStreamingAssets(string directoryOrFile, string pathInStreamingAssets = null);
    }

    public abstract partial class BuildPlayerProcessor
    {
        public abstract void PrepareForBuild(BuildPlayerContext buildPlayerContext);
    }
}

namespace UnityEditor.SceneManagement
{
    public sealed partial class EditorSceneManager
    {
        public static extern bool IsPreviewSceneObject(Object obj);
    }

    public sealed partial class PrefabStage : UnityEngine.ScriptableObject
    {
        public extern UnityEngine.SceneManagement.Scene scene { get; }
    }

    public static partial class PrefabStageUtility
    {
        public static extern PrefabStage GetCurrentPrefabStage();
        public static extern PrefabStage GetPrefabStage(UnityEngine.GameObject gameObject);
    }

    public static partial class StageUtility
    {
        public static extern bool IsGameObjectRenderedByCamera(UnityEngine.GameObject gameObject, UnityEngine.Camera camera);
    }
}
