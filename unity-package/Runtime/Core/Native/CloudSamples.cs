namespace Mote.Native
{
    /// <summary>The call that takes points for particles.</summary>
    internal static unsafe class CloudSamples
    {
        public static int SamplePoints(this Cloud cloud, MoteRegionStruct region, MoteVec3 facing, MoteAccess access, MoteParticle[] particles, int most)
        {
            uint count;
            uint capacity = (uint)System.Math.Min(most, particles.Length);
            fixed (MoteParticle* first = particles)
                Library.Check(Api.mote_cloud_sample_points(cloud.Handle, &region, facing, access, first, (uint)sizeof(MoteParticle), capacity, &count));
            return (int)count;
        }
    }
}
