using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Brushes and undo.
    public sealed partial class MoteCloud
    {
        /// <summary>Limits the steps that each cloud can undo. Zero, as at first, keeps them all.</summary>
        public static void SetHistoryLimit(int steps) => MoteRuntime.World.SetHistoryLimit(steps);

        /// <summary>The steps that can be undone. A cloud and its pieces share their steps.</summary>
        public int UndoCount => IsOpen ? (int)native.State().undo_steps : 0;

        /// <summary>The steps that can be redone.</summary>
        public int RedoCount => IsOpen ? (int)native.State().redo_steps : 0;

        /// <summary>Paints the points in a ball, and returns how many changed. It may read the disk. To blend by alpha, use SoftPaint.</summary>
        public long PaintSphere(Vector3 center, float radius, Color color) => Edit(MoteAction.Paint, MoteRegion.Sphere(center, radius), color);

        /// <summary>Erases the points in a ball, and returns how many changed. It may read the disk.</summary>
        public long EraseSphere(Vector3 center, float radius) => Edit(MoteAction.Erase, MoteRegion.Sphere(center, radius));

        /// <summary>
        /// Acts on every point in a region, loaded or not, and returns how many changed. It may read the disk.
        /// Only MoteAction.SoftPaint reads the colour's alpha.
        /// </summary>
        public long Edit(MoteAction action, MoteRegion region, Color color = default(Color)) => Apply(Brush(action, color), region);

        /// <summary>Has the effect of Edit, at once, but counts nothing and so never waits. An object or a lasso follows once it has been found.</summary>
        public void EditUncounted(MoteAction action, MoteRegion region, Color color = default(Color)) => ApplyUncounted(Brush(action, color), region);

        /// <summary>
        /// Blends a colour over the points in a region by its alpha, and returns how many it covers. It may read the disk.
        /// `softness` is the outer share of a sphere, capsule or box across which the paint fades: 0 gives a hard edge.
        /// </summary>
        public long SoftPaint(MoteRegion region, Color color, float softness = 1) => Apply(Brush(MoteAction.SoftPaint, color, softness), region);

        /// <summary>Has the effect of SoftPaint, but counts nothing and so never waits.</summary>
        public void SoftPaintUncounted(MoteRegion region, Color color, float softness = 1) =>
            ApplyUncounted(Brush(MoteAction.SoftPaint, color, softness), region);

        /// <summary>Until EndStroke, edits are one undo step, and each ball is joined to the one before. Soft paint does not build up on itself.</summary>
        public void BeginStroke() => Ready().BeginStroke();

        /// <summary>Ends the stroke, if there is one.</summary>
        public void EndStroke()
        {
            Ready().EndStroke();
            Events.Follow();
        }

        /// <summary>Takes back the last step, if there is one. A piece that it made is deactivated.</summary>
        public bool Undo() => AfterStep(Ready().Undo());

        /// <summary>Makes the last undone step again, if there is one.</summary>
        public bool Redo() => AfterStep(Ready().Redo());

        /// <summary>Repeats a change that Edited gave on another machine, for the same scan. Apply each once, in order. It never waits.</summary>
        public void ApplyChange(byte[] change)
        {
            if (change == null)
                throw new System.ArgumentNullException(nameof(change));
            Ready().ApplyChange(change);
            Events.Follow();
        }

        static bool AfterStep(bool hasStepped)
        {
            Events.Follow();
            return hasStepped;
        }

        long Apply(MoteBrush brush, MoteRegion region)
        {
            if (region.TakesSearch)
                return Finish(StartEdit(brush, region)).Changed;
            long changed = Ready().Edit(brush, region.ToNative());
            Events.Follow();
            return changed;
        }

        void ApplyUncounted(MoteBrush brush, MoteRegion region)
        {
            if (region.TakesSearch)
                StartEdit(brush, region);
            else
                Ready().EditUncounted(brush, region.ToNative());
            Events.Follow();
        }

        static MoteBrush Brush(MoteAction action, Color32 color, float softness = 0)
        {
            MoteBrush brush = Defaults.Brush();
            brush.action = action;
            brush.color = color.ToNative();
            brush.softness = softness;
            return brush;
        }
    }
}
