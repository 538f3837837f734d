using System;
using System.Collections.Generic;
using Mote.Native;
using Unity.Profiling;
using Unity.Profiling.LowLevel;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>Measures what Unity's compute shaders do for one camera. Native plans measure themselves.</summary>
    internal sealed class ViewMeter
    {
        // Unity tells a frame's time three frames later, before that frame's own plan is made.
        const uint PlansSince = 2;

        // Unity never frees a marker, so those of forgotten cameras are used again.
        static readonly Stack<ProfilerMarker> spareMarkers = new Stack<ProfilerMarker>();
        static int markersMade;

        readonly ProfilerMarker marker;
        readonly Action<AsyncGPUReadbackRequest> takeDeposits;
        ProfilerRecorder recorder;
        int reportedFrame = -1;
        uint? deposits;

        public ViewMeter()
        {
            marker = spareMarkers.Count > 0
                ? spareMarkers.Pop()
                : new ProfilerMarker(ProfilerCategory.Render, "Mote camera " + ++markersMade, MarkerFlags.SampleGPU);
            const ProfilerRecorderOptions Options =
                ProfilerRecorderOptions.Default | ProfilerRecorderOptions.GpuRecorder | ProfilerRecorderOptions.StartImmediately;
            // A release player has no profiler.
            if (Debug.isDebugBuild && SystemInfo.supportsGpuRecorder)
                recorder = new ProfilerRecorder(marker, 1, Options);
            takeDeposits = request => deposits = request.hasError ? (uint?)null : request.GetData<uint>()[0];
        }

        /// <summary>Tells the library what has arrived. Call it before planning.</summary>
        public void Report(ViewRenderer renderer, ulong viewId)
        {
            if (deposits.HasValue)
                renderer.ReportDeposits(viewId, deposits.Value);
            deposits = null;
            if (reportedFrame != Time.frameCount && recorder.Valid && recorder.LastValue > 0)
                renderer.ReportGpuTime(viewId, PlansSince, recorder.LastValue / 1e6);
            reportedFrame = Time.frameCount;
        }

        public void Begin(CommandBuffer commands) => commands.BeginSample(marker);

        public void End(CommandBuffer commands) => commands.EndSample(marker);

        /// <summary>Asks for the count in a buffer's first word, without waiting.</summary>
        public void ReadDeposits(CommandBuffer commands, GraphicsBuffer buffer)
        {
            if (SystemInfo.supportsAsyncGPUReadback)
                commands.RequestAsyncReadback(buffer, sizeof(uint), 0, takeDeposits);
        }

        public void Destroy()
        {
            recorder.Dispose();
            spareMarkers.Push(marker);
        }
    }
}
