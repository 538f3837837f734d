using System.IO;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>A scan that has been accepted: open already, or being converted. Making one throws if it is refused.</summary>
    internal struct Opening
    {
        /// <summary>None until the job has finished.</summary>
        public Cloud Cloud;

        /// <summary>Null for a scan within an Android app.</summary>
        public MoteJob Job;

        public static Opening OfJob(MoteJob job) =>
            new Opening { Job = job, Cloud = job.IsFinished ? MoteRuntime.World.Open(job.Wait().OutputPath) : default(Cloud) };

        /// <summary>A relative path starts at StreamingAssets.</summary>
        public static Opening OfPath(string path, MoteImportOptions options)
        {
            string asset = AndroidAssets.NameOf(path);
            if (asset != null)
                return new Opening { Cloud = AndroidAssets.Open(asset) };
            string cache = Path.Combine(Application.temporaryCachePath, "Mote");
            return OfJob(MoteJob.Prepare(Path.Combine(Application.streamingAssetsPath, path), cache, options));
        }
    }
}
