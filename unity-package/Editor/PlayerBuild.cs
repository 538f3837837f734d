using System;
using System.Collections.Generic;
using System.IO;
using UnityEditor;
using UnityEditor.Build;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Puts the scans that a player uses into its StreamingAssets, without copying them into the project.</summary>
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

        readonly HashSet<string> addedColliders = new HashSet<string>();

        public override void PrepareForBuild(BuildPlayerContext context)
        {
            addedColliders.Clear();
            BuildTarget target = context.BuildPlayerOptions.target;
            if (!Array.Exists(PluginImporter.GetImporters(target), plugin => plugin.assetPath.Contains("mote_ffi")))
                Debug.LogWarning("Mote: the package has no native library for " + target + ", so this player will show no clouds. " + Remedy(target), null);
            if (target == BuildTarget.Android && PlayerSettings.Android.targetArchitectures != AndroidArchitecture.ARM64)
                Debug.LogWarning("Mote: the package has an Android library for ARM64 only, so clouds will not show on a device that runs this build as another architecture. "
                    + "In Player Settings, choose the IL2CPP scripting backend, and tick only ARM64 under Target Architectures.", null);
            foreach (MoteScan scan in ShippedScans.For(context.BuildPlayerOptions.scenes))
            {
                try
                {
                    string file = FileFor(scan, target);
                    context.AddAdditionalPathToStreamingAssets(file, scan.PlayerPath);
                    if (scan.shipColliders && target != BuildTarget.Android)
                        AddColliders(context, scan, file);
                }
                catch (MoteException error)
                {
                    throw new BuildFailedException("Mote: " + error.Message);
                }
            }
        }

        void AddColliders(BuildPlayerContext context, MoteScan scan, string file)
        {
            MoteJob job = MoteJob.BakeColliders(file, Native.Defaults.StaticOptions(), MoteScan.Cache.CollidersOf(scan.guid));
            string baked = ProgressBar.WaitFor(job, "Building colliders").OutputPath;
            MoteScan.Cache.KeepOnlyColliders(scan.guid, baked);
            // Copies of one scan have the same colliders, and Unity refuses a second file for one name.
            if (addedColliders.Add(Path.GetFileName(baked)))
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
            return ProgressBar.WaitFor(MoteJob.Import(new[] { file }, MoteScan.Cache.MoteCopyOf(scan.guid), scan.options), what).OutputPath;
        }
    }
}
