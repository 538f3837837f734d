using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Pieces, each a game object of its own.
    public sealed partial class MoteCloud
    {
        [SerializeField, HideInInspector] bool isPiece;
        [SerializeField, HideInInspector] MoteCloud root;
        // Instantiate copies this, which is how a copy finds the piece that it was made from.
        [SerializeField, HideInInspector] string pieceName = "";

        /// <summary>Whether it was cut, copied, pasted or attached, and not opened.</summary>
        public bool IsPiece => isPiece;

        /// <summary>The cloud that was opened, which keeps the edits of all its pieces.</summary>
        internal MoteCloud Root => isPiece && root != null ? root : this;

        /// <summary>The cloud that it was taken from, if that is still there.</summary>
        public MoteCloud ParentCloud => Keys.Find<MoteCloud>(Status.parent);

        /// <summary>Names the piece among those of its cloud, on every peer and in every saved game. Zero if it is no piece.</summary>
        public ulong PieceId => Ready().PieceId();

        /// <summary>The piece that has this PieceId, or null.</summary>
        public MoteCloud FindPiece(ulong pieceId) => Made(Ready().FindPiece(pieceId));

        /// <summary>The pieces taken from it, and theirs, that are not undone.</summary>
        public List<MoteCloud> GetPieces()
        {
            Ready();
            Events.Follow();
            List<Cloud> present = new List<Cloud>(native.Pieces()).FindAll(piece => piece.State().present != 0);
            return present.ConvertAll(piece => MoteRuntime.Find(piece.Handle)).FindAll(piece => piece != null);
        }

        /// <summary>Moves the points in a box to a new child, in place. Returns null if there are none.</summary>
        public MoteCloud CutBox(Bounds box) => Cut(MoteRegion.Box(box));

        /// <summary>Copies the points in a box to a new child, in place. Returns null if there are none.</summary>
        public MoteCloud CopyBox(Bounds box) => Copy(MoteRegion.Box(box));

        /// <summary>Moves the points in a region to a new child, in place, or returns null. It may read the disk.</summary>
        public MoteCloud Cut(MoteRegion region) => region.TakesSearch ? SearchAndCapture(MoteRequestKind.Cut, region) : Made(Ready().Cut(region.ToNative()));

        /// <summary>Copies the points in a region to a new child, in place, or returns null. It may read the disk.</summary>
        public MoteCloud Copy(MoteRegion region) => region.TakesSearch ? SearchAndCapture(MoteRequestKind.Copy, region) : Made(Ready().Copy(region.ToNative()));

        /// <summary>As Cut, but it never waits. The piece may turn out empty, and its origin is only near its middle.</summary>
        public MoteCloud CutUncounted(MoteRegion region) => Made(Ready().CutUncounted(region.ToNative()));

        /// <summary>The same for Copy.</summary>
        public MoteCloud CopyUncounted(MoteRegion region) => Made(Ready().CopyUncounted(region.ToNative()));

        /// <summary>Makes another piece with these points and edits. The two share their memory.</summary>
        public MoteCloud Paste(Vector3 position, Quaternion rotation)
        {
            MoteCloud piece = Made(Ready().Paste(Placed(position, rotation)));
            // A copy of a piece is made by that piece's parent, and so starts with the parent's.
            piece?.TakeLook(Look);
            piece?.TakeEffects(this);
            return piece;
        }

        /// <summary>Opens a .mote file as a piece of this cloud.</summary>
        public MoteCloud Attach(string motePath, Vector3 position, Quaternion rotation) =>
            Made(Ready().Attach(motePath, Placed(position, rotation)));

        MoteTransform Placed(Vector3 position, Quaternion rotation) => Matrix4x4.TRS(position, rotation, transform.lossyScale).ToNative();

        static MoteCloud Made(Cloud piece)
        {
            Events.Follow();
            return MoteRuntime.Find(piece.Handle);
        }

        /// <summary>Makes the object of a new piece of this cloud.</summary>
        internal unsafe void AddPiece(MoteLifeEvent added)
        {
            // Inactive at first, so that OnEnable sees a piece.
            var made = new GameObject(added.id > 1 ? "Piece" + added.id : "Piece");
            made.SetActive(false);
            made.transform.SetParent(transform, false);
            made.transform.Place(added.transform.ToUnity());
            MoteCloud piece = made.AddComponent<MoteCloud>();
            piece.isPiece = true;
            piece.root = Root;
            piece.pieceName = Guid.NewGuid().ToString();
            piece.openedSource = piece.Source;
            piece.TakeLook(Look);
            piece.TakeEffects(this);
            piece.effects.TakeOrigins(Effects.Of(added.cloud));
            for (int i = 0; i < added.clip_count; i++)
                piece.clips.Add(MoteClip.Make(added.clips[i], made.transform));
            MoteRuntime.Life.Adopt(piece.Key, added.cloud);
            piece.Restore(added);
        }

        /// <summary>Puts a piece where an event says, and gives it what was saved with it.</summary>
        internal unsafe void Restore(MoteLifeEvent saved)
        {
            // The event's text lasts only until the next poll, which any script's OnEnable may cause.
            string savedName = Utf8.Read(saved.text);
            SavedLook look = SavedLook.Read(Utf8.Read(saved.data));
            transform.Place(saved.transform.ToUnity());
            if (savedName != "")
                name = savedName;
            TakeLook(look ?? Look);
            enabled = look?.isEnabled ?? true;
            Bind(false);
            gameObject.SetActive(look?.isActive ?? true);
            if (saved.body == MoteBodyKind.Rigid)
            {
                MakeRigidBody((int)saved.max_parts, false).density = (float)saved.density;
            }
            else if (saved.body == MoteBodyKind.Static)
            {
                MoteStaticBody body = MakeStaticBody(false);
                body.voxelSize = (float)saved.voxel_size;
                body.simplify = (float)saved.simplify;
            }
        }

        /// <summary>For a piece that was loaded or copied, and has no points yet.</summary>
        void SeekPoints()
        {
            openedSource = Source;
            editsMayDiffer = false;
            if (IsOpen || IsOpening)
                return;
            if (root != null && root.storedPieces.Contains(this))
            {
                root.editsMayDiffer = true;
                root.Poll();
                return;
            }
            // A prefab has no first cloud, and keeps the points that it was saved with.
            MoteCloud original = root != null || !HasStoredEdits ? FindOriginal() : null;
            if (original != null && TryJoinFamilyOf(original))
                return;
            if (original != null)
                KeepAlone(original);
            StandAlone();
        }

        MoteCloud FindOriginal() =>
            pieceName == "" ? null : MoteRuntime.Clouds.Find(other => other != null && other.IsOpen && other.isPiece && other.pieceName == pieceName);

        /// <summary>Claims the original's place, for which the lifecycle gives a copy. Outside play, the first cloud's stored edits would lack it.</summary>
        bool TryJoinFamilyOf(MoteCloud original)
        {
            bool canJoin = Application.isPlaying && root != null && root == original.root && root.IsOpen;
            int place = canJoin ? root.GetPieces().IndexOf(original) : -1;
            if (place < 0)
                return false;
            pieceName = Guid.NewGuid().ToString();
            MoteRuntime.Life.Claim(Key, root.Key, place);
            Events.Take(0);
            return true;
        }

        /// <summary>Serializes what this object needs in order to be the piece `of` with no first cloud.</summary>
        void KeepAlone(MoteCloud of)
        {
            string file = of.native.Path();
            bool isAttached = of.root == null || !of.root.IsOpen || of.root.native.Path() != file;
            scan = isAttached ? null : of.root.scan;
            path = isAttached || of.root.Source == "" ? file : of.root.path;
            importOptions = isAttached ? new MoteImportOptions() : of.root.importOptions.Copy();
            optionsVersion = 1;
            storedEdits = Convert.ToBase64String(MoteRuntime.Life.PieceEdits(of.Key));
            openedSource = Source;
        }

        /// <summary>Makes a piece that has no first cloud into a cloud of its own.</summary>
        internal void StandAlone()
        {
            Bind(false);
            // A first cloud that has failed to open may do so later.
            if (root != null && root.storedPieces.Contains(this) && !root.IsOpen)
                return;
            if (Source == "" || !HasStoredEdits)
            {
                Fail(new MoteException(MoteResult.NotFound, "The cloud that " + name + " was cut from is missing. Keep the two in one scene, and call StoreEdits."));
                return;
            }
            isPiece = false;
            root = null;
            openedSource = null;
            Poll();
        }
    }
}
