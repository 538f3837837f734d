using System.IO;
using System.Linq;
using Mote.Native;
using UnityEditor;

namespace Mote.Editing
{
    /// <summary>Follows scans that are imported again or deleted, and a library that arrives late.</summary>
    internal sealed class ProjectChanges : AssetPostprocessor
    {
        const string AwaitsLibrary = "Mote.AwaitsLibrary";

        static void OnPostprocessAllAssets(string[] imported, string[] deleted, string[] moved, string[] movedFrom, bool didDomainReload)
        {
            if (deleted.Length > 0 || didDomainReload)
                MoteScan.Cache.Prune(IsScan);
            // By then, objects that were loaded have what was imported.
            if (imported.Length > 0 && MoteRuntime.Clouds.Count > 0)
                EditorApplication.delayCall += () => Reopen(imported);
            if (imported.Any(path => path.Contains("mote_ffi")))
                EditorApplication.delayCall += UseNewLibrary;
            if (didDomainReload && SessionState.GetBool(AwaitsLibrary, false))
                EditorApplication.delayCall += ImportWhatFailed;
        }

        static bool IsScan(string guid)
        {
            // Unity goes on giving the path of an asset that was just deleted.
            string path = AssetDatabase.GUIDToAssetPath(guid);
            return path != "" && File.Exists(FileUtil.GetPhysicalPath(path)) && AssetDatabase.AssetPathToGUID(path) == guid;
        }

        static void Reopen(string[] imported)
        {
            foreach (MoteCloud cloud in MoteRuntime.Clouds.ToArray())
            {
                if (cloud != null && !cloud.IsPiece && cloud.scan != null && imported.Contains(AssetDatabase.GetAssetPath(cloud.scan)))
                    cloud.Reopen();
            }
        }

        /// <summary>Mono never looks twice for a library that it has missed, so only reloading the scripts finds it.</summary>
        static void UseNewLibrary()
        {
            if (Library.Problem == null)
                return;
            SessionState.SetBool(AwaitsLibrary, true);
            EditorUtility.RequestScriptReload();
        }

        static void ImportWhatFailed()
        {
            SessionState.SetBool(AwaitsLibrary, false);
            if (Library.Problem != null)
                return;
            foreach (MoteScan scan in ShippedScans.InProject().Where(scan => scan.PointCount == 0).ToArray())
                AssetDatabase.ImportAsset(AssetDatabase.GetAssetPath(scan), ImportAssetOptions.ForceUpdate);
        }
    }
}
