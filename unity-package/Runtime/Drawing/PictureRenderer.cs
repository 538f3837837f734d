using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>Draws a view's picture: natively on Vulkan, and elsewhere or failing that with compute shaders.</summary>
    internal sealed class PictureRenderer
    {
        /// <summary>A fade that comes and goes then makes no buffer each time.</summary>
        const int FramesUntilFreed = 300;

        // Released between frames, since commands that use them may not have been submitted yet.
        readonly List<GraphicsBuffer> retired = new List<GraphicsBuffer>();
        readonly Dictionary<ulong, ViewMeter> meters = new Dictionary<ulong, ViewMeter>();
        readonly ComputeExecutor executor;
        // All cameras share them, since each has finished with them before the next begins.
        readonly PictureBuffer[] buffers = new PictureBuffer[CompositeRows.MostPictures];

        public PictureRenderer(bool allowsNative)
        {
            bool isVulkan = SystemInfo.graphicsDeviceType == GraphicsDeviceType.Vulkan;
            Views = allowsNative && isVulkan ? ViewRenderer.TryNative(MoteRuntime.World) : null;
            if (Views == null)
            {
                executor = new ComputeExecutor(retired);
                Views = ViewRenderer.ForEngine(MoteRuntime.World, SystemInfo.maxGraphicsBufferSize);
            }
            Reserve(0, 1);
        }

        public ViewRenderer Views { get; }

        /// <summary>The buffer for the picture at this place among a camera's. An earlier one lasts until the next tick.</summary>
        public PictureBuffer Reserve(int picture, long pixels)
        {
            if (buffers[picture] == null || buffers[picture].Pixels < pixels)
            {
                var larger = new PictureBuffer(pixels, Views.IsNative);
                retired.Add(buffers[picture]?.Words);
                buffers[picture] = larger;
            }
            buffers[picture].LastFrame = Time.frameCount;
            return buffers[picture];
        }

        public unsafe MoteFrame Draw(MoteView view, PictureBuffer picture, CommandBuffer commands)
        {
            if (executor != null)
                return DrawWithComputeShaders(view, picture, commands);
            MoteUnityEvent drawing;
            MoteFrame frame = Views.PlanEvent(view, picture.NativePointer, out drawing);
            commands.IssuePluginEventAndData((IntPtr)drawing.callback, drawing.event_id, (IntPtr)drawing.data);
            return frame;
        }

        /// <summary>Call it for a view that is no longer drawn.</summary>
        public void Forget(ulong viewId)
        {
            Views.Forget(viewId);
            ViewMeter meter;
            if (meters.TryGetValue(viewId, out meter))
                meter.Destroy();
            meters.Remove(viewId);
        }

        public void ReleaseRetired()
        {
            // The first stays, since some APIs refuse a draw with nothing bound.
            for (int i = 1; i < buffers.Length; i++)
            {
                if (buffers[i] == null || Math.Abs(Time.frameCount - buffers[i].LastFrame) <= FramesUntilFreed)
                    continue;
                retired.Add(buffers[i].Words);
                buffers[i] = null;
            }
            foreach (GraphicsBuffer buffer in retired)
                buffer?.Release();
            retired.Clear();
        }

        public void Destroy()
        {
            Views.Destroy();
            executor?.DestroyAll();
            foreach (ViewMeter meter in meters.Values)
                meter.Destroy();
            foreach (PictureBuffer picture in buffers)
                retired.Add(picture?.Words);
            Array.Clear(buffers, 0, buffers.Length);
            ReleaseRetired();
        }

        MoteFrame DrawWithComputeShaders(MoteView view, PictureBuffer picture, CommandBuffer commands)
        {
            ViewMeter meter;
            if (!meters.TryGetValue(view.id, out meter))
                meters[view.id] = meter = new ViewMeter();
            meter.Report(Views, view.id);
            executor.Commands = commands;
            executor.Picture = picture.Words;
            MoteFrame frame;
            meter.Begin(commands);
            try
            {
                frame = Views.Draw(view, executor);
            }
            finally
            {
                meter.End(commands);
            }
            if (frame.width > 0 && frame.height > 0)
                meter.ReadDeposits(commands, executor.Deposits);
            return frame;
        }
    }
}
