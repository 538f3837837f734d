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
        [SerializeField, HideInInspector] internal MoteImportSettings settings;
        [SerializeField, HideInInspector] internal bool includeInBuilds;
        [SerializeField, HideInInspector] internal long points;

        /// <summary>The points in the scan.</summary>
        public long PointCount => points;

        /// <summary>Where a built player has it, within StreamingAssets.</summary>
        internal string PlayerPath => "Mote/" + guid + ".mote";

        /// <summary>In the editor this converts the scan again if the Library folder has lost it.</summary>
        internal MoteJob Prepare()
        {
#if UNITY_EDITOR
            string source = UnityEditor.FileUtil.GetPhysicalPath(UnityEditor.AssetDatabase.GetAssetPath(this));
            return MoteJob.Prepare(Path.GetFullPath(source), Path.GetFullPath(EditorCache), settings);
#else
            if (!includeInBuilds)
                throw new MoteException(MoteResult.NotFound, name + " was left out of this build. Tick Include In Builds in its import settings.");
            return MoteJob.Prepare(Path.Combine(Application.streamingAssetsPath, PlayerPath), Application.temporaryCachePath, null);
#endif
        }
    }
}
