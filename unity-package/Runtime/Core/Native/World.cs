namespace Mote.Native
{
    /// <summary>Clouds that share one point budget, in Unity's axes.</summary>
    internal unsafe struct World
    {
        public MoteWorldHandle Handle;

        public static World Create()
        {
            Library.Require();
            MoteWorldOptions options;
            var world = default(World);
            Library.Check(Api.mote_default_world_options(&options, (uint)sizeof(MoteWorldOptions)));
            options.axes = MoteAxes.YUpLeftHanded;
            Library.Check(Api.mote_world_create(&options, &world.Handle));
            world.SetSettings(Defaults.Settings());
            return world;
        }

        public MoteWorldStats Stats()
        {
            MoteWorldStats stats;
            Library.Check(Api.mote_world_get_stats(Handle, &stats, (uint)sizeof(MoteWorldStats)));
            return stats;
        }

        public void SetSettings(MoteSettings settings) => Library.Check(Api.mote_world_set_settings(Handle, &settings));

        public void SetHistoryLimit(int steps) => Library.Check(Api.mote_world_set_history_limit(Handle, (uint)System.Math.Max(steps, 0)));

        public Cloud Open(string path)
        {
            var cloud = default(Cloud);
            using (var text = new Utf8())
                Library.Check(Api.mote_cloud_open(Handle, text.Add(path), &cloud.Handle));
            return cloud;
        }

        public MotePoint Raycast(MoteVec3 from, MoteVec3 direction, MoteQueryOptions options)
        {
            MotePoint hit;
            Library.Check(Api.mote_world_raycast(Handle, from, direction, &options, &hit, (uint)sizeof(MotePoint)));
            return hit;
        }

        public MotePoint FindNearest(MoteVec3 place, MoteQueryOptions options)
        {
            MotePoint point;
            Library.Check(Api.mote_world_find_nearest(Handle, place, &options, &point, (uint)sizeof(MotePoint)));
            return point;
        }

        public int FindPoints(MoteRegionStruct region, MoteQueryOptions options, MotePoint[] points, int most)
        {
            uint count, capacity = (uint)System.Math.Min(most, points.Length);
            fixed (MotePoint* first = points)
                Library.Check(Api.mote_world_find_points(Handle, &region, &options, first, (uint)sizeof(MotePoint), capacity, &count));
            return (int)count;
        }
    }
}
