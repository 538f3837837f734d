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

        /// <summary>Paints the points in a ball, and returns how many changed. It may read the disk.</summary>
        public long PaintSphere(Vector3 center, float radius, Color color) => Edit(MoteAction.Paint, MoteRegion.Sphere(center, radius), color);

        /// <summary>Erases the points in a ball, and returns how many changed. It may read the disk.</summary>
        public long EraseSphere(Vector3 center, float radius) => Edit(MoteAction.Erase, MoteRegion.Sphere(center, radius));

        /// <summary>Acts on every point in a region, loaded or not, and returns how many changed. It may read the disk.</summary>
        public long Edit(MoteAction action, MoteRegion region, Color color = default(Color))
        {
            if (region.TakesSearch)
                return Finish(StartEdit(action, region, color)).Changed;
            long changed = Ready().Edit(Brush(action, color), region.ToNative());
            Events.Follow();
            return changed;
        }

        /// <summary>Has the effect of Edit, at once, but counts nothing and so never waits. An object or a lasso follows once it has been found.</summary>
        public void EditUncounted(MoteAction action, MoteRegion region, Color color = default(Color))
        {
            if (region.TakesSearch)
                StartEdit(action, region, color);
            else
                Ready().EditUncounted(Brush(action, color), region.ToNative());
            Events.Follow();
        }

        /// <summary>Until EndStroke, edits are one undo step, and each ball is joined to the one before.</summary>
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

        static MoteBrush Brush(MoteAction action, Color32 color)
        {
            MoteBrush brush = Defaults.Brush();
            brush.action = action;
            brush.color = color.ToNative();
            return brush;
        }
    }
}
