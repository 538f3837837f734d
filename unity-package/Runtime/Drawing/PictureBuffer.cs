using System;
using UnityEngine;

namespace Mote
{
    /// <summary>Room on the GPU for a picture.</summary>
    internal sealed class PictureBuffer
    {
        const int WordsPerPixel = 3;

        public PictureBuffer(long pixels, bool isDrawnNatively)
        {
            // With room to spare, or dragging a window's edge would make a buffer each frame.
            long most = Math.Min(SystemInfo.maxGraphicsBufferSize / 4, int.MaxValue);
            long words = Math.Min((pixels + pixels / 8) * WordsPerPixel, most);
            Words = words >= pixels * WordsPerPixel ? ComputeExecutor.TryMake(GraphicsBuffer.Target.Raw, (int)words, 4) : null;
            if (Words == null)
                throw new MoteException(MoteResult.OutOfMemory, "the GPU has no room for a picture of this size. Lower the resolution.");
            // This waits for the render thread, so it is asked once.
            NativePointer = isDrawnNatively ? Words.GetNativeBufferPtr() : IntPtr.Zero;
        }

        public GraphicsBuffer Words { get; }

        public IntPtr NativePointer { get; }

        public long Pixels => Words.count / WordsPerPixel;

        public int LastFrame { get; set; }
    }
}
