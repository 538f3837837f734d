using System;
using System.Collections.Generic;
using System.IO;
using UnityEditor;
using UnityEditor.Build;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Puts the project's scans into a player's StreamingAssets, without copying them into the project.</summary>
    internal sealed class PlayerBuild : BuildPlayerProcessor
    {
        /// <summary>The folders of Runtime/Plugins in a released package.</summary>
        static readonly Dictionary<BuildTarget, string> Released = new Dictionary<BuildTarget, string>
        {
            { BuildTarget.StandaloneLinux64, "linux-x86_64" },
            { BuildTarget.StandaloneWindows64, "windows-x86_64" },
            { BuildTarget.StandaloneOSX, "macos-universal" },
            { BuildTarget.Android, "android-arm64" },
        };

        public override void PrepareForBuild(BuildPlayerContext context)
        {
            BuildTarget target = context.BuildPlayerOptions.target;
            if (!Array.Exists(PluginImporter.GetImporters(target), plugin => plugin.assetPath.Contains("mote_ffi")))
                Debug.LogWarning("Mote: the package has no native library for " + target + ", so this player will show no clouds. " + Remedy(target), null);
            foreach (string guid in new HashSet<string>(AssetDatabase.FindAssets("t:" + nameof(MoteScan))))
            {
                MoteScan scan = AssetDatabase.LoadAssetAtPath<MoteScan>(AssetDatabase.GUIDToAssetPath(guid));
                if (scan == null || !scan.includeInBuilds)
                    continue;
                try
                {
                    string file = FileFor(scan, target);
                    context.AddAdditionalPathToStreamingAssets(file, scan.PlayerPath);
                    if (scan.shipColliders && target != BuildTarget.Android)
                        AddColliders(context, file);
                }
                catch (MoteException error)
                {
                    throw new BuildFailedException("Mote: " + error.Message);
                }
            }
        }

        static void AddColliders(BuildPlayerContext context, string file)
        {
            MoteJob job = MoteJob.BakeColliders(file, Native.Defaults.StaticOptions(), Path.Combine(MoteScan.EditorCache, "Colliders"));
            string baked = ProgressBar.WaitFor(job, "Building colliders").OutputPath;
            context.AddAdditionalPathToStreamingAssets(baked, MoteRuntime.ShippedColliders + "/" + Path.GetFileName(baked));
        }

        static string Remedy(BuildTarget target)
        {
            string folder;
            if (!Released.TryGetValue(target, out folder))
                return "Build for 64-bit Linux, Windows or Android, or for macOS.";
            return "Install a released Mote package, which has it in Runtime/Plugins/" + folder + ". "
                + "In a checkout of Mote's source, `cargo xtask build` makes the library of the system that it runs on.";
        }

        static string FileFor(MoteScan scan, BuildTarget target)
        {
            string what = "Converting " + scan.name, file = ProgressBar.WaitFor(scan.Prepare(), what).OutputPath;
            if (target != BuildTarget.Android || file.EndsWith(".mote", StringComparison.OrdinalIgnoreCase))
                return file;
            // COPC streams from a file of its own, but not from within an app.
            string folder = Directory.CreateDirectory(MoteScan.EditorCache).FullName;
            return ProgressBar.WaitFor(MoteJob.Import(new[] { file }, Path.Combine(folder, scan.guid + ".mote"), scan.options), what).OutputPath;
        }
    }
}
