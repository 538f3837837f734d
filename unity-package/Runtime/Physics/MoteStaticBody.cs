using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>Mesh colliders for a cloud that stands still. They are built in the background, and follow its edits.</summary>
    [RequireComponent(typeof(MoteCloud)), DisallowMultipleComponent, AddComponentMenu("Mote/Mote Static Body")]
    public sealed class MoteStaticBody : MonoBehaviour
    {
        [Tooltip("The smallest feature, in the scan's units, or 0 to choose it from the points' spacing.")]
        [Min(0)] public float voxelSize;
        [Tooltip("About how far simplifying may move the surface, in voxels. 0 keeps every triangle.")]
        [Range(0, 1)] public float tolerance = 0.1f;
        [Tooltip("With any here, colliders exist only around them, as a large cloud needs.")]
        public List<Transform> streamAround = new List<Transform>();
        [Tooltip("How far from each of those they must reach.")]
        [Min(0)] public float streamRadius = 20;
        [Tooltip("The time that Unity may spend each frame on cooking new meshes. At least one always is.")]
        [Min(0)] public float millisecondsPerFrame = 2;

        readonly Dictionary<ulong, CollisionShape> regions = new Dictionary<ulong, CollisionShape>();
        Colliders colliders;
        MoteColliderOptions builtOptions;
        MoteCloudHandle builtCloud;
        MoteFocus[] focus = new MoteFocus[0];
        MoteCloud cloud;

        /// <summary>Raised for each new collider, for example to give it a physics material.</summary>
        public event Action<MeshCollider> ColliderAdded;

        /// <summary>Whether the colliders match the cloud as it is now.</summary>
        public bool IsSettled => Follow() && colliders.Status().settled != 0;

        /// <summary>Blocks until the colliders match the cloud, which must be open.</summary>
        public void Wait()
        {
            if (!Follow())
                return;
            colliders.Wait();
            TakeRegions(double.PositiveInfinity);
        }

        void OnEnable() => cloud = GetComponent<MoteCloud>();

        void OnDisable() => Clear();

        void Update()
        {
            try
            {
                if (Follow())
                    TakeRegions(Time.realtimeSinceStartupAsDouble + millisecondsPerFrame / 1000);
            }
            catch (MoteException error)
            {
                cloud.Fail(error);
            }
        }

        /// <summary>Starts again if the cloud or an option has changed. Returns false if there is nothing to build.</summary>
        unsafe bool Follow()
        {
            if (!isActiveAndEnabled || cloud == null || !cloud.IsOpen)
            {
                Clear();
                return false;
            }
            MoteColliderOptions options = Defaults.ColliderOptions(), built = builtOptions;
            options.voxel_size = voxelSize;
            options.tolerance = tolerance;
            options.streamed = Library.Bool(streamAround.Count > 0);
            if (builtCloud.id != cloud.Handle.Handle.id || !Bytes.AreEqual(&options, &built, sizeof(MoteColliderOptions)))
            {
                Clear();
                CollisionShape.DestroyStrays(this, false);
                builtOptions = options;
                builtCloud = cloud.Handle.Handle;
                colliders = Colliders.Create(cloud.Handle, options);
            }
            if (colliders.IsNull)
                return false;

            if (focus.Length < streamAround.Count)
                focus = new MoteFocus[streamAround.Count];
            int count = 0;
            foreach (Transform body in streamAround)
            {
                if (body != null)
                    focus[count++] = new MoteFocus { center = body.position.ToNative(), radius = Mathf.Max(streamRadius, 0) };
            }
            cloud.Sync();
            fixed (MoteFocus* first = focus)
                colliders.Update(first, count);
            return true;
        }

        void TakeRegions(double deadline)
        {
            MoteRegion region;
            while (colliders.Poll(out region))
            {
                if (region.change == MoteRegionChange.Removed)
                {
                    regions[region.id].Destroy();
                    regions.Remove(region.id);
                    continue;
                }
                if (region.change == MoteRegionChange.Added)
                    regions.Add(region.id, new CollisionShape(this, false));
                regions[region.id].Set(region.mesh);
                if (region.change == MoteRegionChange.Added)
                    ColliderAdded?.Invoke(regions[region.id].Collider);
                if (colliders.IsNull || Time.realtimeSinceStartupAsDouble > deadline)
                    return;
            }
        }

        void Clear()
        {
            if (!colliders.IsNull)
                colliders.Destroy();
            colliders = default(Colliders);
            builtCloud = default(MoteCloudHandle);
            foreach (KeyValuePair<ulong, CollisionShape> region in regions)
                region.Value.Destroy();
            regions.Clear();
        }
    }
}
