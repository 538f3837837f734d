using System.Collections.Generic;
using UnityEditor;
using UnityEditor.Build;

namespace Mote.Editing
{
    /// <summary>Puts the project's scans into a player's StreamingAssets, without copying them into the project.</summary>
    internal sealed class PlayerBuild : BuildPlayerProcessor
    {
        public override void PrepareForBuild(BuildPlayerContext context)
        {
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
