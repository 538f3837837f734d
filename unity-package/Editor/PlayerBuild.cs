using System;
using System.Collections.Generic;
using UnityEditor;
using UnityEditor.Build;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Puts the project's scans into a player's StreamingAssets, without copying them into the project.</summary>
    internal sealed class PlayerBuild : BuildPlayerProcessor
    {
        public override void PrepareForBuild(BuildPlayerContext context)
        {
            BuildTarget target = context.BuildPlayerOptions.target;
            if (!Array.Exists(PluginImporter.GetImporters(target), plugin => plugin.assetPath.Contains("mote_ffi")))
            {
                Debug.LogWarning("Mote: the package has no native library for " + target + ", so this player will show no clouds. "
                    + "For a desktop player, run `cargo xtask build` on that system, and copy its folder of Runtime/Plugins here.", null);
            }
            foreach (string guid in new HashSet<string>(AssetDatabase.FindAssets("t:" + nameof(MoteScan))))
            {
                MoteScan scan = AssetDatabase.LoadAssetAtPath<MoteScan>(AssetDatabase.GUIDToAssetPath(guid));
                if (scan == null || !scan.includeInBuilds)
                    continue;
                try
                {
                    MoteJob job = ProgressBar.WaitFor(scan.Prepare(), "Converting " + scan.name);
                    context.AddAdditionalPathToStreamingAssets(job.Path, scan.PlayerPath);
                }
                catch (MoteException error)
                {
                    throw new BuildFailedException("Mote: " + error.Message);
                }
            }
        }
    }
}
