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
        const int WordsPerPixel = 3;

        // Released between frames, since commands that use them may not have been submitted yet.
        readonly List<GraphicsBuffer> retired = new List<GraphicsBuffer>();
        readonly Dictionary<ulong, ViewMeter> meters = new Dictionary<ulong, ViewMeter>();
        readonly ComputeExecutor executor;
        IntPtr nativePicture;

        public PictureRenderer(bool allowsNative)
        {
            bool isVulkan = SystemInfo.graphicsDeviceType == GraphicsDeviceType.Vulkan;
            Views = allowsNative && isVulkan ? ViewRenderer.TryNative(MoteRuntime.World) : null;
            if (Views == null)
            {
                executor = new ComputeExecutor(retired);
                Views = ViewRenderer.ForEngine(MoteRuntime.World, SystemInfo.maxGraphicsBufferSize);
            }
            Reserve(1);
        }

        public ViewRenderer Views { get; }

        /// <summary>All cameras share it, since each has finished with it before the next begins.</summary>
        public GraphicsBuffer Picture { get; private set; }

        public unsafe MoteFrame Draw(MoteView view, CommandBuffer commands)
        {
            Reserve((long)view.width * view.height * view.eyes);
            if (executor != null)
                return DrawWithComputeShaders(view, commands);
            MoteUnityEvent drawing;
            MoteFrame frame = Views.PlanEvent(view, nativePicture, out drawing);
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
            retired.Add(Picture);
            ReleaseRetired();
        }

        MoteFrame DrawWithComputeShaders(MoteView view, CommandBuffer commands)
        {
            ViewMeter meter;
            if (!meters.TryGetValue(view.id, out meter))
                meters[view.id] = meter = new ViewMeter();
            meter.Report(Views, view.id);
            executor.Commands = commands;
            executor.Picture = Picture;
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

        void Reserve(long pixels)
        {
            if (Picture != null && Picture.count >= pixels * WordsPerPixel)
                return;
            // With room to spare, or dragging a window's edge would make a buffer each frame.
            long most = Math.Min(SystemInfo.maxGraphicsBufferSize / 4, int.MaxValue);
            long words = Math.Min((pixels + pixels / 8) * WordsPerPixel, most);
            GraphicsBuffer larger = words >= pixels * WordsPerPixel ? ComputeExecutor.TryMake(GraphicsBuffer.Target.Raw, (int)words, 4) : null;
            if (larger == null)
                throw new MoteException(MoteResult.OutOfMemory, "the GPU has no room for a picture of this size. Lower the resolution.");
            retired.Add(Picture);
            Picture = larger;
            // This waits for the render thread, so it is asked once.
            nativePicture = Views.IsNative ? Picture.GetNativeBufferPtr() : IntPtr.Zero;
        }
    }
}
