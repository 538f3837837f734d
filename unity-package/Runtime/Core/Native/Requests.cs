namespace Mote.Native
{
    /// <summary>What a request did.</summary>
    internal sealed unsafe class Outcome
    {
        public long Changed;
        public string Reason = "";
        public MoteCloudHandle[] Pieces = new MoteCloudHandle[0];
        public MoteVec3[] Places = new MoteVec3[0];

        /// <summary>That of a request that has succeeded.</summary>
        public static Outcome Of(MoteJobHandle job)
        {
            MoteOutcome native;
            Library.Check(Api.mote_job_get_outcome(job, &native, (uint)sizeof(MoteOutcome)));
            var outcome = new Outcome
            {
                Changed = (long)native.changed,
                Reason = Utf8.Read(native.reason),
                Pieces = new MoteCloudHandle[native.piece_count],
                Places = new MoteVec3[native.place_count],
            };
            fixed (MoteCloudHandle* first = outcome.Pieces)
                Library.Check(Api.mote_job_get_pieces(job, first, native.piece_count));
            fixed (MoteVec3* first = outcome.Places)
                Library.Check(Api.mote_job_get_places(job, first, native.place_count));
            return outcome;
        }
    }

    /// <summary>Work on a cloud that starts with a search.</summary>
    internal static unsafe class Requests
    {
        public static MoteRequest Of(MoteRequestKind kind)
        {
            MoteRequest request;
            Library.Check(Api.mote_default_request(&request, (uint)sizeof(MoteRequest)));
            request.kind = kind;
            return request;
        }

        /// <summary>`corners` are a lasso's, or null.</summary>
        public static MoteJob Start(Cloud cloud, MoteRequest request, MoteRegionStruct region, MoteVec3[] corners)
        {
            MoteJobHandle job;
            fixed (MoteVec3* first = corners)
            {
                region.corners = first;
                region.corner_count = (ulong)(corners?.Length ?? 0);
                Library.Check(Api.mote_cloud_start_request(cloud.Handle, &request, &region, &job));
            }
            return new MoteJob(job, true);
        }
    }
}
