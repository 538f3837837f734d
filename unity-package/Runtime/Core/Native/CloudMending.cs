namespace Mote.Native
{
    /// <summary>The calls that make points, or leave them out.</summary>
    internal static unsafe class CloudMending
    {
        public static long Mend(this Cloud cloud, MoteRegionStruct region)
        {
            ulong made;
            Library.Check(Api.mote_cloud_mend(cloud.Handle, &region, &made));
            return (long)made;
        }

        public static MoteJob StartMending(this Cloud cloud, MoteRegionStruct region)
        {
            MoteJobHandle job;
            Library.Check(Api.mote_cloud_start_mending(cloud.Handle, &region, &job));
            return new MoteJob(job);
        }

        public static Cloud CutAndMend(this Cloud cloud, MoteRegionStruct region)
        {
            var piece = default(Cloud);
            Library.Check(Api.mote_cloud_cut_and_mend(cloud.Handle, &region, &piece.Handle));
            return piece;
        }

        public static long EraseCrater(this Cloud cloud, MoteVec3 center, double radius, MoteVec3 normal, MoteAccess access)
        {
            ulong made;
            Library.Check(Api.mote_cloud_erase_crater(cloud.Handle, center, radius, normal, access, &made));
            return (long)made;
        }

        public static MoteJob ExportMeasured(this Cloud cloud, string path)
        {
            MoteJobHandle job;
            using (var text = new Utf8())
                Library.Check(Api.mote_cloud_export_measured(cloud.Handle, text.Add(path), &job));
            return new MoteJob(job);
        }
    }
}
