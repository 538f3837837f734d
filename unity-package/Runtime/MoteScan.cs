using System.IO;
using UnityEngine;

namespace Mote
{
    /// <summary>A scan in the project. Its points stay in a file of their own, and are streamed from there.</summary>
    public sealed class MoteScan : ScriptableObject
    {
        internal const string EditorCache = "Library/Mote";

        [SerializeField, HideInInspector] internal string guid;
        [SerializeField, HideInInspector] internal string stamp;
        [SerializeField, HideInInspector] internal MoteImportOptions options = new MoteImportOptions();
        [SerializeField, HideInInspector] internal bool includeInBuilds;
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
        string SourcePath => Path.GetFullPath(UnityEditor.FileUtil.GetPhysicalPath(UnityEditor.AssetDatabase.GetAssetPath(this)));

        internal void Open(ulong key) => MoteRuntime.Life.Open(key, SourcePath, Path.GetFullPath(EditorCache), options);

        /// <summary>Finds the scan's conversion, or converts it again if the Library folder has lost that.</summary>
        internal MoteJob Prepare() => MoteJob.Prepare(SourcePath, Path.GetFullPath(EditorCache), options);
#else
        internal void Open(ulong key)
        {
            if (!includeInBuilds)
                throw new MoteException(MoteResult.NotFound, name + " was left out of this build. Tick Include In Builds in its import settings.");
            OpenPath(key, PlayerPath, null);
        }
#endif
    }
}
