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
        [Tooltip("The smallest feature, in the cloud's local units, or 0 to choose it from the points' spacing.")]
        [Min(0)] public float voxelSize;
        [Tooltip("About how far simplifying may move the surface, in voxels. 0 keeps every triangle.")]
        [Range(0, 1)] public float simplify = 0.1f;
        [Tooltip("With any here, colliders exist only around them, as a large cloud needs.")]
        public List<Transform> focusTargets = new List<Transform>();
        [Tooltip("How far from each of those they must reach.")]
        [Min(0)] public float focusRadius = 20;
        [Tooltip("The time that Unity may spend each frame on cooking new meshes. At least one always is.")]
        [Min(0)] public float millisecondsPerFrame = 2;

        readonly Dictionary<ulong, CollisionShape> shapes = new Dictionary<ulong, CollisionShape>();
        Colliders colliders;
        MoteColliderOptions builtOptions;
        MoteCloudHandle builtCloud;
        MoteFocus[] focus = new MoteFocus[0];
        MoteCloud cloud;

        /// <summary>Raised for each new collider, for example to give it a physics material.</summary>
        public event Action<MeshCollider> ColliderAdded;

        /// <summary>Whether the colliders match the cloud as it is now.</summary>
        public bool IsSettled() => Follow() && colliders.Status().settled != 0;

        /// <summary>Blocks until the colliders match the cloud, after waiting for it to open.</summary>
        public void Wait()
        {
            if (cloud == null || !cloud.WaitUntilOpen() || !Follow())
                return;
            colliders.Wait();
            TakeMeshes(double.PositiveInfinity);
        }

        void OnEnable() => cloud = GetComponent<MoteCloud>();

        void OnDisable() => Clear();

        void Update()
        {
            try
            {
                if (Follow())
                    TakeMeshes(Time.realtimeSinceStartupAsDouble + millisecondsPerFrame / 1000);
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
            options.simplify = simplify;
            options.streamed = Library.Bool(focusTargets.Count > 0);
            if (builtCloud.id != cloud.NativeCloud.Handle.id || !Bytes.AreEqual(&options, &built, sizeof(MoteColliderOptions)))
            {
                Clear();
                CollisionShape.DestroyStrays(this, false);
                builtOptions = options;
                builtCloud = cloud.NativeCloud.Handle;
                colliders = Colliders.Create(cloud.NativeCloud, options);
            }
            if (colliders.IsNull)
                return false;

            if (focus.Length < focusTargets.Count)
                focus = new MoteFocus[focusTargets.Count];
            int count = 0;
            foreach (Transform body in focusTargets)
            {
                if (body != null)
                    focus[count++] = new MoteFocus { center = body.position.ToNative(), radius = Mathf.Max(focusRadius, 0) };
            }
            cloud.Sync();
            fixed (MoteFocus* first = focus)
                colliders.Update(first, count);
            return true;
        }

        unsafe void TakeMeshes(double deadline)
        {
            MoteColliderEvent next;
            while (colliders.Poll(out next))
            {
                if (next.change == MoteColliderChange.Removed)
                {
                    shapes[next.id].Destroy();
                    shapes.Remove(next.id);
                    continue;
                }
                if (next.change == MoteColliderChange.Added)
                    shapes.Add(next.id, new CollisionShape(this, false));
                shapes[next.id].Set(*next.mesh);
                if (next.change == MoteColliderChange.Added)
                    ColliderAdded?.Invoke(shapes[next.id].Collider);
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
            foreach (KeyValuePair<ulong, CollisionShape> shape in shapes)
                shape.Value.Destroy();
            shapes.Clear();
        }
    }
}
