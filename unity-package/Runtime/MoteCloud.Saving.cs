using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Edits and pieces that are kept in a file, in memory or in the scene.
    public sealed partial class MoteCloud
    {
        // Text, since a prefab instance would store an array of bytes as one override for each.
        [SerializeField, HideInInspector] string storedEdits = "";
        [SerializeField, HideInInspector] List<MoteCloud> storedPieces = new List<MoteCloud>();

        [NonSerialized] string appliedEdits = "";
        [NonSerialized] bool editsMayDiffer;

        internal bool HasStoredEdits => !string.IsNullOrEmpty(storedEdits);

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

        /// <summary>As SaveEdits, to memory, for a saved game of your own.</summary>
        public byte[] GetEdits()
        {
            MoteRuntime.SyncAll();
            return Ready().GetEdits();
        }

        /// <summary>As LoadEdits, from memory.</summary>
        public void SetEdits(byte[] edits)
        {
            if (edits == null)
                throw new ArgumentNullException(nameof(edits));
            Root.Ready().SetEdits(edits);
            Root.AdoptPieces(new List<MoteCloud>());
        }

        /// <summary>
        /// Keeps the edits and pieces in the component, so that they are saved with its scene and
        /// copied by Instantiate. The editor's tools do this themselves.
        /// </summary>
        public void StoreEdits()
        {
            MoteCloud owner = Root;
            owner.storedEdits = owner.appliedEdits = Convert.ToBase64String(owner.GetEdits());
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
                MoteDrawing.WantsFrame = true;
                AdoptPieces(storedPieces);
            }
            catch (Exception error) when (error is MoteException || error is FormatException)
            {
                Warn("the edits stored in " + name + " were not applied. " + error.Message);
            }
        }
    }
}
