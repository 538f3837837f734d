using System.IO;
using UnityEditor;
using UnityEditor.AssetImporters;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Turns a scan into a prefab that can be dragged into a scene.</summary>
    // Other packages import the second list too, and two claims on one extension would disable both.
    [ScriptedImporter(4, new[] { "mote", "las", "laz", "e57", "ptx", "pts" }, new[] { "ply", "pcd", "spz", "xyz", "asc", "txt", "csv" })]
    [MoteHelp("formats.md")]
    public sealed class MoteImporter : ScriptedImporter
    {
        /// <summary>How the scan is read and converted.</summary>
        public MoteImportOptions options = new MoteImportOptions();

        /// <summary>Whether built players get the scan's points.</summary>
        [Tooltip("Copies the converted scan into the StreamingAssets of each player that uses it.")]
        public bool includeInBuilds = true;

        /// <summary>Whether players get them even if nothing that is built refers to the scan.</summary>
        [Tooltip("Includes it even if no built scene, resource, asset bundle or Addressables group refers to it.")]
        public bool includeWhenUnused;

        /// <summary>Whether built players get the scan's colliders too.</summary>
        [Tooltip("Builds add the colliders of a Mote Static Body with default settings, so that players only read them.")]
        public bool shipColliders;

        /// <inheritdoc/>
        public override void OnImportAsset(AssetImportContext context)
        {
            string source = Path.GetFullPath(FileUtil.GetPhysicalPath(context.assetPath));
            MoteScan scan = ScriptableObject.CreateInstance<MoteScan>();
            scan.name = Path.GetFileNameWithoutExtension(source);
            scan.guid = AssetDatabase.AssetPathToGUID(context.assetPath);
            scan.options = options;
            scan.includeInBuilds = includeInBuilds;
            scan.includeWhenUnused = includeWhenUnused;
            scan.shipColliders = shipColliders;
            scan.stamp = scan.guid;
            try
            {
                MoteJob job = MoteScan.Cache.Prepare(scan.guid, source, options);
                ProgressBar.WaitFor(job, "Importing " + context.assetPath);
                foreach (string warning in job.Warnings)
                    context.LogImportWarning(warning);
                scan.points = job.PointCount;
            }
            catch (MoteException error)
            {
                // The objects are made all the same, so that scenes keep their references.
                context.LogImportError(error.Message);
            }

            // The prefab itself is never drawn, so it must not be polled and opened.
            var prefab = new GameObject(scan.name);
            MoteCloud cloud = prefab.AddComponent<MoteCloud>();
            cloud.scan = scan;
            MoteRuntime.Clouds.Remove(cloud);
            context.AddObjectToAsset("scan", scan);
            context.AddObjectToAsset("prefab", prefab);
            context.SetMainObject(prefab);
        }
    }
}
