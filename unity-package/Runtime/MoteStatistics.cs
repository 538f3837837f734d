namespace Mote
{
    /// <summary>The work of the camera that was drawn last.</summary>
    public static class MoteStatistics
    {
        /// <summary>The points drawn, of all clouds.</summary>
        public static long PointsDrawn => (long)MoteDrawing.LastStats.points_drawn;

        /// <summary>The points that occlusion culling left out, since they lie behind closed surfaces.</summary>
        public static long PointsHidden => (long)MoteDrawing.LastStats.points_hidden;

        /// <summary>The points that cast shadows.</summary>
        public static long ShadowPoints => SpriteDrawing.ShadowPoints;

        /// <summary>The dispatches and draw calls.</summary>
        public static long DrawCalls => (long)MoteDrawing.LastStats.draw_calls;

        /// <summary>The GPU's time for the camera's clouds a few frames ago, or 0 if it is not known.</summary>
        public static double GpuMilliseconds => MoteDrawing.LastStats.gpu_ms;

        /// <summary>How often that frame's points were written to a pixel. Only the Compute technique counts it.</summary>
        public static long Deposits => (long)MoteDrawing.LastStats.deposits;

        /// <summary>Whether more frames of the same view and scene would leave the picture as it is.</summary>
        public static bool IsRefined => MoteDrawing.LastStats.refined != 0;

        /// <summary>The bytes of Mote's buffers on the GPU.</summary>
        public static long GpuBytes => (long)MoteDrawing.LastStats.gpu_bytes;

        /// <summary>The bytes of points, masks and search trees in memory.</summary>
        public static long CpuBytes => MoteRuntime.IsRunning ? (long)MoteRuntime.World.Stats().cpu_bytes : 0;

        /// <summary>Whether Mote draws on Unity's Vulkan device itself, and not through compute shaders.</summary>
        public static bool IsNativeVulkan => MoteDrawing.IsNative;
    }
}
