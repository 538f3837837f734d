using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Rays, nearest points and measuring. Full access sees every point, and may read the disk.
    public sealed partial class MoteCloud
    {
        [System.ThreadStatic] static MotePoint[] foundPoints;

        /// <summary>
        /// Has queries see every cloud where it is now. A scene with more than 32 clouds and pieces
        /// needs this between moving one from a script and a query of another in the same frame.
        /// </summary>
        public static void SyncTransforms() => MoteRuntime.SyncAll();

        /// <summary>Finds the first visible point along a ray, in any cloud.</summary>
        public static bool RaycastScene(
            Ray ray, out MoteHit hit, float maxDistance = float.PositiveInfinity, MoteAccess access = MoteAccess.Full) =>
            RaycastSeenBy(null, ray, out hit, maxDistance, access);

        /// <summary>The same, among the clouds that the editor shows to a camera. Null stands for the game.</summary>
        internal static bool RaycastSeenBy(Camera viewer, Ray ray, out MoteHit hit, float maxDistance, MoteAccess access)
        {
            hit = default(MoteHit);
            if (!MoteRuntime.IsRunning)
                return false;
            Sight.TurnTo(viewer);
            MoteQueryOptions options = Query(null, maxDistance, access);
            options.only_visible = 1;
            hit = Cast(ray.origin, ray.direction, options);
            return hit.IsFound;
        }

        /// <summary>Goes from a physics hit on a cloud's collider to the point that is there.</summary>
        public static bool FindHitPoint(RaycastHit physicsHit, out MoteHit hit, MoteAccess access = MoteAccess.Full)
        {
            MoteCloud cloud = physicsHit.collider != null ? physicsHit.collider.GetComponentInParent<MoteCloud>() : null;
            hit = default(MoteHit);
            return cloud != null && cloud.FindNearest(physicsHit.point, out hit, float.PositiveInfinity, access);
        }

        /// <summary>Finds the first visible point along a ray, in this cloud or its pieces.</summary>
        public bool Raycast(
            Vector3 from, Vector3 direction, out MoteHit hit, float maxDistance = float.PositiveInfinity, MoteAccess access = MoteAccess.Full)
        {
            hit = IsOpen ? Cast(from, direction, Query(this, maxDistance, access)) : default(MoteHit);
            return hit.IsFound;
        }

        /// <summary>Finds the visible point nearest to a place, in this cloud or its pieces.</summary>
        public bool FindNearest(
            Vector3 place, out MoteHit hit, float maxDistance = float.PositiveInfinity, MoteAccess access = MoteAccess.Full)
        {
            hit = IsOpen ? new MoteHit(MoteRuntime.World.FindNearest(place.ToNative(), Query(this, maxDistance, access))) : default(MoteHit);
            return hit.IsFound;
        }

        /// <summary>
        /// Fills an array with visible points of this cloud or its pieces, and returns how many.
        /// Coarse levels come first, so a full array still spans the region.
        /// </summary>
        public int FindPoints(MoteRegion region, MoteHit[] results, MoteAccess access = MoteAccess.Full)
        {
            if (!IsOpen)
                return 0;
            if (foundPoints == null || foundPoints.Length < results.Length)
                foundPoints = new MotePoint[results.Length];
            MoteQueryOptions options = Query(this, float.PositiveInfinity, access);
            int count = MoteRuntime.World.FindPoints(region.ToNative(), options, foundPoints, results.Length);
            for (int i = 0; i < count; i++)
                results[i] = new MoteHit(foundPoints[i]);
            return count;
        }

        /// <summary>The distance between two places in the world, in the scan's own units.</summary>
        public double Measure(Vector3 from, Vector3 to) => Ready().Measure(from.ToNative(), to.ToNative());

        /// <summary>Where the scan's own coordinates, such as a surveyed mark's, are in the world.</summary>
        public Vector3 SourceToWorld(double x, double y, double z) => Ready().SourceToWorld(new MoteVec3 { x = x, y = y, z = z }).ToUnity();

        /// <summary>The scan's own coordinates of a place in the world.</summary>
        public void WorldToSource(Vector3 place, out double x, out double y, out double z)
        {
            MoteVec3 source = Ready().WorldToSource(place.ToNative());
            x = source.x;
            y = source.y;
            z = source.z;
        }

        static MoteHit Cast(Vector3 from, Vector3 direction, MoteQueryOptions options) =>
            new MoteHit(MoteRuntime.World.Raycast(from.ToNative(), direction.ToNative(), options));

        static MoteQueryOptions Query(MoteCloud scope, float maxDistance, MoteAccess access)
        {
            MoteRuntime.SyncForQuery();
            if (MoteRuntime.IsMainThread)
                scope?.Sync();
            MoteQueryOptions options = Defaults.QueryOptions();
            options.scope = scope?.native.Handle ?? default(MoteCloudHandle);
            options.max_distance = maxDistance;
            options.access = access;
            return options;
        }
    }
}
