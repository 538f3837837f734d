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
        [SerializeField, HideInInspector] internal long points;

        /// <summary>The points in the scan.</summary>
        public long PointCount => points;

        /// <summary>Where a built player has it, within StreamingAssets.</summary>
        internal string PlayerPath => "Mote/" + guid + ".mote";

#if UNITY_EDITOR
        internal Opening StartOpening() => Opening.OfJob(Prepare());

        /// <summary>Finds the scan's conversion, or converts it again if the Library folder has lost that.</summary>
        internal MoteJob Prepare()
        {
            string source = UnityEditor.FileUtil.GetPhysicalPath(UnityEditor.AssetDatabase.GetAssetPath(this));
            return MoteJob.Prepare(Path.GetFullPath(source), Path.GetFullPath(EditorCache), options);
        }
#else
        internal Opening StartOpening()
        {
            if (!includeInBuilds)
                throw new MoteException(MoteResult.NotFound, name + " was left out of this build. Tick Include In Builds in its import settings.");
            return Opening.OfPath(PlayerPath, null);
        }
#endif
    }
}
