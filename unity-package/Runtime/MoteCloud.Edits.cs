using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Brushes, undo, and edits that are kept in a file or in the scene.
    public sealed partial class MoteCloud
    {
        // Text, since a prefab instance would store an array of bytes as one override for each.
        [SerializeField, HideInInspector] string storedEdits = "";
        [SerializeField, HideInInspector] List<MoteCloud> storedPieces = new List<MoteCloud>();

        [NonSerialized] string appliedEdits = "";
        [NonSerialized] bool editsMayDiffer;

        /// <summary>Whether there is a step to undo. A cloud and its pieces share their steps.</summary>
        public bool CanUndo => IsOpen && native.State().undo_steps > 0;

        /// <summary>Whether there is a step to redo.</summary>
        public bool CanRedo => IsOpen && native.State().redo_steps > 0;

        internal bool HasStoredEdits => !string.IsNullOrEmpty(storedEdits);

        /// <summary>Paints the points in a ball, and returns how many changed. It may read the disk.</summary>
        public long PaintSphere(Vector3 center, float radius, Color color) => Edit(MoteAction.Paint, MoteVolume.Sphere(center, radius), color);

        /// <summary>Erases the points in a ball, and returns how many changed. It may read the disk.</summary>
        public long EraseSphere(Vector3 center, float radius) => Edit(MoteAction.Erase, MoteVolume.Sphere(center, radius));

        /// <summary>Acts on every point in a volume, loaded or not, and returns how many changed. It may read the disk.</summary>
        public long Edit(MoteAction action, MoteVolume volume, Color color = default(Color))
        {
            long changed = Ready().Edit(Brush(action, color), volume.ToNative());
            MoteRuntime.FollowHistory(false);
            return changed;
        }

        /// <summary>Has the effect of Edit, at once, but counts nothing and so never waits.</summary>
        public void EditLater(MoteAction action, MoteVolume volume, Color color = default(Color))
        {
            Ready().EditLater(Brush(action, color), volume.ToNative());
            MoteRuntime.FollowHistory(false);
        }

        /// <summary>Until EndStroke, edits are one undo step, and each ball is joined to the one before.</summary>
        public void BeginStroke() => Ready().BeginStroke();

        /// <summary>Ends the stroke, if there is one.</summary>
        public void EndStroke() => Ready().EndStroke();

        /// <summary>Takes back the last step, if there is one. A piece that it made is deactivated.</summary>
        public bool Undo() => AfterStep(Ready().Undo());

        /// <summary>Makes the last undone step again, if there is one.</summary>
        public bool Redo() => AfterStep(Ready().Redo());

        /// <summary>Writes the edits and pieces to a small file. The scan never changes.</summary>
        public void SaveEdits(string editsPath)
        {
            MoteRuntime.SyncAll();
            Ready().SaveEdits(editsPath);
        }

        /// <summary>Replaces the edits and pieces with those in a file. The pieces become child objects.</summary>
        public void LoadEdits(string editsPath)
        {
            Root.Ready().LoadEdits(editsPath);
            Root.AdoptPieces(new List<MoteCloud>());
        }

        /// <summary>
        /// Keeps the edits and pieces in the component, so that they are saved with its scene and
        /// copied by Instantiate. The editor's tools do this themselves.
        /// </summary>
        public void StoreEdits()
        {
            MoteRuntime.SyncAll();
            MoteCloud owner = Root;
            owner.storedEdits = owner.appliedEdits = Convert.ToBase64String(owner.Ready().GetEdits());
            owner.storedPieces.Clear();
            foreach (Cloud piece in owner.native.Pieces())
            {
                if (piece.State().present != 0)
                    owner.storedPieces.Add(MoteRuntime.Find(piece.Handle));
            }
        }

        /// <summary>Frees the scan and destroys the pieces. The next poll opens it afresh.</summary>
        internal void DiscardEdits()
        {
            List<MoteCloud> pieces = PieceObjects();
            ReleaseFamily();
            storedEdits = "";
            storedPieces.Clear();
            DestroyUnbound(pieces);
        }

        // The editor's undo changes the stored edits behind the component's back.
        void OnValidate() => editsMayDiffer = true;

        void FollowStoredEdits()
        {
            editsMayDiffer = false;
            bool lacksPiece = HasStoredEdits && storedPieces.Exists(piece => piece != null && !piece.IsOpen);
            if (storedEdits == appliedEdits && !lacksPiece)
                return;
            if (!HasStoredEdits)
            {
                OpenSource();
                return;
            }
            appliedEdits = storedEdits;
            try
            {
                Ready().SetEdits(Convert.FromBase64String(storedEdits));
                MoteDrawing.IsLoading = true;
                AdoptPieces(storedPieces);
            }
            catch (Exception error) when (error is MoteException || error is FormatException)
            {
                Warn("the edits stored in " + name + " were not applied. " + error.Message);
            }
        }

        static bool AfterStep(bool hasStepped)
        {
            MoteRuntime.FollowHistory(hasStepped);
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
