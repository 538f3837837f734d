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
            LabelPieces();
            native.SaveEdits(editsPath);
        }

        /// <summary>As SaveEdits, but the file is written in the background.</summary>
        public MoteJob StartSavingEdits(string editsPath)
        {
            LabelPieces();
            return MoteRuntime.Life.StartSaving(Key, editsPath);
        }

        /// <summary>Replaces the edits and pieces with those in a file. Each piece gets back its name, look and body, and keeps its object if it still has one.</summary>
        public void LoadEdits(string editsPath)
        {
            StartLoadingEdits(editsPath).Wait();
            Events.Follow();
        }

        /// <summary>As LoadEdits, but the file is read in the background.</summary>
        public MoteJob StartLoadingEdits(string editsPath)
        {
            Root.Ready();
            return MoteRuntime.Life.StartLoading(Root.Key, editsPath);
        }

        /// <summary>As SaveEdits, to memory, for a saved game of your own.</summary>
        public byte[] GetEdits()
        {
            LabelPieces();
            return native.GetEdits();
        }

        /// <summary>As LoadEdits, from memory.</summary>
        public void SetEdits(byte[] edits)
        {
            if (edits == null)
                throw new ArgumentNullException(nameof(edits));
            Root.Ready();
            MoteRuntime.Life.SetEdits(Root.Key, edits);
            Events.Follow();
        }

        /// <summary>
        /// Keeps the edits and pieces in the component, so that they are saved with its scene and
        /// copied by Instantiate. The editor's tools do this themselves.
        /// </summary>
        public void StoreEdits()
        {
            MoteCloud owner = Root;
            owner.storedEdits = owner.appliedEdits = Convert.ToBase64String(owner.GetEdits());
            owner.storedPieces = owner.GetPieces();
            owner.storedPieces.ForEach(piece => piece.KeepAlone(piece));
        }

        /// <summary>Drops the stored edits. The next poll opens the scan afresh, which destroys the pieces.</summary>
        internal void DiscardEdits()
        {
            storedEdits = "";
            storedPieces.Clear();
            openedSource = null;
        }

        // The editor's undo changes the stored edits behind the component's back.
        void OnValidate() => editsMayDiffer = true;

        void LabelPieces()
        {
            Ready();
            MoteRuntime.SyncAll();
            foreach (MoteCloud piece in Root.GetPieces())
                MoteRuntime.Life.SetLabel(piece.Key, piece.name, piece.Look.Write());
        }

        void FollowStoredEdits()
        {
            editsMayDiffer = false;
            bool lacksPiece = storedPieces.Exists(piece => piece != null && !piece.IsOpen && !piece.IsOpening);
            if (HasStoredEdits && (storedEdits != appliedEdits || lacksPiece))
                ApplyStoredEdits();
            if (MoteRuntime.IsRunning)
                Events.Follow();
        }

        void ApplyStoredEdits()
        {
            appliedEdits = storedEdits;
            try
            {
                MoteRuntime.Life.StoreEdits(Key, Convert.FromBase64String(storedEdits));
            }
            catch (FormatException error)
            {
                Warn("the edits stored in " + name + " were not applied. " + error.Message);
            }
            for (int i = 0; i < storedPieces.Count; i++)
            {
                if (storedPieces[i] != null)
                    MoteRuntime.Life.Claim(storedPieces[i].Key, Key, i);
            }
            // Edits may have made this cloud a piece of its scan, with other bounds.
            Bind(mustAnnounce);
        }
    }
}
