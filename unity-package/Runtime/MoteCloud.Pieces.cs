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

        [NonSerialized] bool isUndone;

        /// <summary>Whether it was cut, copied, pasted or attached, and not opened.</summary>
        public bool IsPiece => isPiece;

        /// <summary>The cloud that was opened, which keeps the edits of all its pieces.</summary>
        internal MoteCloud Root => isPiece && root != null ? root : this;

        /// <summary>The cloud that it was taken from, if that is still there.</summary>
        public MoteCloud ParentCloud => IsOpen ? MoteRuntime.Find(native.State().parent) : null;

        /// <summary>The pieces taken from it, and theirs, that are not undone.</summary>
        public List<MoteCloud> GetPieces()
        {
            var pieces = new List<Cloud>(Ready().Pieces()).ConvertAll(piece => MoteRuntime.Find(piece.Handle));
            return pieces.FindAll(piece => piece != null && !piece.isUndone);
        }

        /// <summary>Moves the points in a box to a new child, in place. Returns null if there are none.</summary>
        public MoteCloud CutBox(Bounds box) => Cut(MoteRegion.Box(box));

        /// <summary>Copies the points in a box to a new child, in place. Returns null if there are none.</summary>
        public MoteCloud CopyBox(Bounds box) => Copy(MoteRegion.Box(box));

        /// <summary>Moves the points in a region to a new child, in place, or returns null. It may read the disk.</summary>
        public MoteCloud Cut(MoteRegion region) => Made(Ready().Cut(region.ToNative()));

        /// <summary>Copies the points in a region to a new child, in place, or returns null. It may read the disk.</summary>
        public MoteCloud Copy(MoteRegion region) => Made(Ready().Copy(region.ToNative()));

        /// <summary>Makes another piece with these points and edits. The two share their memory.</summary>
        public MoteCloud Paste(Vector3 position, Quaternion rotation) => Made(Ready().Paste(Placed(position, rotation)));

        /// <summary>Opens a .mote file as a piece of this cloud.</summary>
        public MoteCloud Attach(string motePath, Vector3 position, Quaternion rotation) =>
            Made(Ready().Attach(motePath, Placed(position, rotation)));

        /// <summary>Returns false for a piece that is undone, and may yet be redone.</summary>
        internal bool FollowPresence()
        {
            if (!isPiece || !IsOpen || this == null)
                return true;
            if (!native.IsValid)
            {
                Release();
                MoteRuntime.Destroy(gameObject);
                return true;
            }
            if (isUndone != (native.State().present == 0))
            {
                isUndone = !isUndone;
                gameObject.SetActive(!isUndone);
            }
            return !isUndone;
        }

        MoteTransform Placed(Vector3 position, Quaternion rotation) => Matrix4x4.TRS(position, rotation, transform.lossyScale).ToNative();

        MoteCloud Made(Cloud piece)
        {
            MoteRuntime.FollowHistory(false);
            return piece.IsNull ? null : NewPieceObject(piece);
        }

        MoteCloud NewPieceObject(Cloud piece)
        {
            MoteCloud above = MoteRuntime.Find(piece.State().parent);
            Transform parent = above != null ? above.transform : transform.parent;
            Matrix4x4 local = (parent != null ? parent.worldToLocalMatrix : Matrix4x4.identity) * piece.Transform().ToUnity();
            // Inactive at first, so that OnEnable sees a piece.
            var made = new GameObject("Piece");
            made.SetActive(false);
            made.transform.SetParent(parent, false);
            made.transform.localPosition = local.MultiplyPoint3x4(Vector3.zero);
            made.transform.localRotation = local.rotation;
            made.transform.localScale = local.lossyScale;
            MoteCloud cloud = made.AddComponent<MoteCloud>();
            cloud.isPiece = true;
            cloud.root = Root;
            cloud.TakeLookOf(this);
            cloud.Bind(piece);
            made.SetActive(true);
            return cloud;
        }

        /// <summary>After the native pieces were replaced: gives each one the object of its place in a list, or a new one.</summary>
        void AdoptPieces(List<MoteCloud> objects)
        {
            List<MoteCloud> before = PieceObjects();
            before.ForEach(piece => piece.Release());
            Cloud[] pieces = native.Pieces();
            for (int i = 0; i < pieces.Length; i++)
            {
                if (i >= objects.Count)
                    NewPieceObject(pieces[i]);
                else if (objects[i] != null)
                    objects[i].Bind(pieces[i]);
                else
                    pieces[i].Destroy();
            }
            DestroyUnbound(before);
        }

        List<MoteCloud> PieceObjects() => MoteRuntime.Clouds.FindAll(cloud => cloud != null && cloud.isPiece && cloud.root == this);

        void ReleaseFamily()
        {
            PieceObjects().ForEach(piece => piece.Release());
            Release();
        }

        static void DestroyUnbound(List<MoteCloud> pieces)
        {
            foreach (MoteCloud piece in pieces)
            {
                if (piece != null && !piece.IsOpen)
                    MoteRuntime.Destroy(piece.gameObject);
            }
        }
    }
}
