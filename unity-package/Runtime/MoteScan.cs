using System.IO;
using UnityEngine;

namespace Mote
{
    /// <summary>A scan in the project. Its points stay in a file of their own, and are streamed from there.</summary>
    [MoteHelp("unity.md"), Icon(MotePackage.Icons + "Scan.png")]
    public sealed class MoteScan : ScriptableObject
    {
        [SerializeField, HideInInspector] internal string guid;
        // Tells it from other scans. It has nothing of this machine, so that a team can share its imports.
        [SerializeField, HideInInspector] internal string stamp;
        [SerializeField, HideInInspector] internal MoteImportOptions options = new MoteImportOptions();
        [SerializeField, HideInInspector] internal bool includeInBuilds;
        [SerializeField, HideInInspector] internal bool includeWhenUnused;
        [SerializeField, HideInInspector] internal bool shipColliders;
        [SerializeField, HideInInspector] internal long points;

        /// <summary>The points in the scan.</summary>
        public long PointCount => points;

        /// <summary>Where a built player has it, within StreamingAssets.</summary>
        internal string PlayerPath => "Mote/" + guid + ".mote";

        /// <summary>Opens any scan as the cloud `key`. A relative path starts at StreamingAssets.</summary>
        internal static void OpenPath(ulong key, string path, MoteImportOptions options)
        {
            string asset = AndroidAssets.NameOf(path);
            if (asset != null)
                AndroidAssets.Open(key, asset);
            else
                MoteRuntime.Life.Open(key, Path.Combine(Application.streamingAssetsPath, path), MoteRuntime.CacheFolder, options);
        }

#if UNITY_EDITOR
        internal static Project.ScanCache Cache => new Project.ScanCache("Library/Mote");

        string SourcePath => Path.GetFullPath(UnityEditor.FileUtil.GetPhysicalPath(UnityEditor.AssetDatabase.GetAssetPath(this)));

        internal void Open(ulong key, bool keepsEdits = false) => MoteRuntime.Life.Open(key, SourcePath, Cache.Folder, options.CachedAs(guid), keepsEdits);

        /// <summary>Finds the scan's conversion, or converts it again if the Library folder has lost that.</summary>
        internal MoteJob Prepare() => Cache.Prepare(guid, SourcePath, options);
#else
        internal void Open(ulong key)
        {
            try
            {
                OpenPath(key, PlayerPath, null);
            }
            catch (MoteException error) when (error.Result == MoteResult.NotFound)
            {
                string setting = includeInBuilds ? "Include When Unused" : "Include In Builds";
                throw new MoteException(error.Result, name + " is not in this build. Tick " + setting + " in its import settings. " + error.Message);
            }
        }
#endif
    }
}
