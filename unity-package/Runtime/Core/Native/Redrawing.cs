namespace Mote.Native
{
    /// <summary>Tells an editor, which draws only on request, whether to draw a camera again.</summary>
    internal unsafe struct Redrawing
    {
        double lastShiftX, lastShiftY;

        /// <summary>Call it after each of the camera's frames.</summary>
        public bool IsWorthwhile(MoteView view, MoteFrameStats stats)
        {
            // Temporal anti-aliasing shifts the projection each frame, so such a view never rests.
            double shiftX = view.projection[8] + view.projection[12];
            double shiftY = view.projection[9] + view.projection[13];
            bool isJittered = shiftX != lastShiftX || shiftY != lastShiftY;
            lastShiftX = shiftX;
            lastShiftY = shiftY;
            return stats.settled == 0 || stats.refined == 0 && !isJittered;
        }
    }
}
