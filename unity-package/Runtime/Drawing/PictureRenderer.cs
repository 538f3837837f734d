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
            {
                executor.Commands = commands;
                executor.Picture = Picture;
                return Views.Draw(view, executor);
            }
            MoteUnityEvent drawing;
            MoteFrame frame = Views.PlanEvent(view, nativePicture, out drawing);
            commands.IssuePluginEventAndData((IntPtr)drawing.callback, drawing.event_id, (IntPtr)drawing.data);
            return frame;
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
            retired.Add(Picture);
            ReleaseRetired();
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
