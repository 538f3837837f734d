namespace Unity.Collections
{
    public partial struct NativeArray<T> where T : struct
    {
        public extern T this[int index] { get; set; }
    }
}

namespace Unity.Profiling.LowLevel
{
    public enum MarkerFlags : ushort { SampleGPU }
}

namespace Unity.Profiling
{
    [System.Flags]
    public enum ProfilerRecorderOptions { StartImmediately = 1, GpuRecorder = 64, Default = 24 }

    public partial struct ProfilerCategory
    {
        public static extern ProfilerCategory Render { get; }
    }

    public partial struct ProfilerMarker
    {
        public extern ProfilerMarker(ProfilerCategory category, string name, LowLevel.MarkerFlags flags);
    }

    public partial struct ProfilerRecorder
    {
        public extern ProfilerRecorder(ProfilerMarker marker, int capacity = 1, ProfilerRecorderOptions options = ProfilerRecorderOptions.Default);
        public extern bool Valid { get; }
        public extern long LastValue { get; }
        public extern void Dispose();
    }
}
