using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>One picture of one camera: a group of clouds, as that camera sees it.</summary>
    internal sealed class GroupView
    {
        static ulong lastId;

        public readonly ulong Id = ++lastId;
        public PictureGroup Group;
        public Redrawing Redrawing;

        // Of the clouds that were gathered for this frame.
        public int Clouds, Layer;
        public Bounds Bounds;
        public bool HasMoved;

        /// <summary>What its composite was submitted with. Null for a camera's first picture, which is bound when it is drawn.</summary>
        public PictureBuffer Buffer;
    }
}
