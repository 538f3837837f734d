using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>What is kept of a camera from frame to frame.</summary>
    internal sealed class CameraView
    {
        static ulong lastId;

        public readonly List<GroupView> Groups = new List<GroupView>();
        public Camera Camera;
        public int LastFrame, Misses;

        /// <summary>Its composites carry this, and show nothing while a picture with another is bound.</summary>
        public ulong Id { get; private set; } = NewId();

        /// <summary>How many its pictures last had, in both eyes.</summary>
        public long Pixels;

        /// <summary>Every pipeline sets this on a camera whose motion vectors it draws.</summary>
        public bool WantsMotion => (Camera.depthTextureMode & DepthTextureMode.MotionVectors) != 0;

        /// <summary>Hides the composites that it has drawn, if Unity still has them queued.</summary>
        public void RetireComposites()
        {
            // HDRP may cull a camera twice before it draws either.
            if (Misses == 0)
                Id = NewId();
        }

        /// <summary>Sorts the clouds on some layers into groups, and has the renderer forget the groups that are gone.</summary>
        public void Gather(int layers, PictureRenderer pictures)
        {
            foreach (GroupView view in Groups)
                view.Clouds = 0;
            foreach (MoteCloud cloud in MoteRuntime.Clouds)
            {
                if ((cloud.DrawnLayer & layers) != 0 && cloud != null)
                    Add(cloud);
            }
            for (int i = Groups.Count - 1; i >= 0; i--)
            {
                if (Groups[i].Clouds > 0)
                    continue;
                pictures.Forget(Groups[i].Id);
                Groups.RemoveAt(i);
            }
            if (Groups.Count > CompositeRows.MostPictures)
                DropExcess(pictures);
        }

        // The shader compares ids as floats.
        static ulong NewId() => lastId = lastId % (1 << 24) + 1;

        void Add(MoteCloud cloud)
        {
            GroupView view = ViewOf(cloud.Group);
            if (view.Clouds++ == 0)
            {
                view.Layer = cloud.gameObject.layer;
                view.Bounds = cloud.SyncedBounds;
                view.HasMoved = false;
            }
            view.Bounds.Encapsulate(cloud.SyncedBounds);
            view.HasMoved |= cloud.HasJustMoved;
        }

        GroupView ViewOf(PictureGroup group)
        {
            foreach (GroupView view in Groups)
            {
                if (view.Group == group)
                    return view;
            }
            // Ordinary clouds come first, so that they are never the excess.
            var added = new GroupView { Group = group };
            Groups.Insert(group.Number == 0 ? 0 : Groups.Count, added);
            return added;
        }

        void DropExcess(PictureRenderer pictures)
        {
            MoteRuntime.ReportOnce("some clouds are not drawn, since a camera sees more than " + CompositeRows.MostPictures + " materials on clouds. Have clouds share their materials.");
            for (int i = CompositeRows.MostPictures; i < Groups.Count; i++)
                pictures.Forget(Groups[i].Id);
            Groups.RemoveRange(CompositeRows.MostPictures, Groups.Count - CompositeRows.MostPictures);
        }
    }
}
