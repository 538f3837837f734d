using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Made points: for holes, behind cuts, and in craters.
    public sealed partial class MoteCloud
    {
        /// <summary>Fills the holes that floors, walls and ground have in a region, and returns how many points it made. It reads the disk.</summary>
        public long Mend(MoteRegion region)
        {
            long made = Ready().Mend(region.ToNative());
            Events.Follow();
            return made;
        }

        /// <summary>Starts Mend in the background. The job counts the points made, and has no file.</summary>
        public MoteJob StartMending(MoteRegion region) => Ready().StartMending(region.ToNative());

        /// <summary>As Cut. It also fills the floor and walls that the points hid, and closes the piece's underside and back.</summary>
        public MoteCloud CutAndMend(MoteRegion region) => Made(Ready().CutAndMend(region.ToNative()));

        /// <summary>Erases a ball and lines the hollow, and returns how many points it made. The normal points into the air, as a hit's does; with zero, Mote guesses.</summary>
        public long EraseCrater(Vector3 center, float radius, Vector3 normal = default(Vector3), MoteAccess access = MoteAccess.Full)
        {
            long made = Ready().EraseCrater(center.ToNative(), radius, normal.ToNative(), access);
            Events.Follow();
            return made;
        }

        /// <summary>As Export, less the points that were made and not measured.</summary>
        public MoteJob ExportMeasured(string outputPath)
        {
            MoteRuntime.SyncAll();
            return Ready().ExportMeasured(outputPath);
        }
    }
}
