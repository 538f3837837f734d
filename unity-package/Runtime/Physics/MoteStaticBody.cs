using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>Mesh colliders for a cloud that stands still. They are built in the background, and follow its edits.</summary>
    [RequireComponent(typeof(MoteCloud)), DisallowMultipleComponent, AddComponentMenu("Mote/Mote Static Body")]
    [MoteHelp("colliders.md"), Icon(MotePackage.Icons + "StaticBody.png")]
    public sealed class MoteStaticBody : MonoBehaviour
    {
        [Tooltip("The smallest feature, in the cloud's local units, or 0 to choose it from the points' spacing.")]
        [Min(0)] public float voxelSize;
        [Tooltip("About how far simplifying may move the surface, in voxels. 0 keeps every triangle.")]
        [Range(0, 1)] public float simplify = 0.1f;
        [Tooltip("With any here, colliders exist only around them and around rigidbodies and characters, as a large cloud needs.")]
        public List<Transform> focusTargets = new List<Transform>();
        [Tooltip("How far from each of those they must reach.")]
        [Min(0)] public float focusRadius = 20;
        [Tooltip("The time that Unity may spend each frame on cooking new meshes. At least one always is.")]
        [Min(0)] public float millisecondsPerFrame = 2;
        [Tooltip("Keeps a rigidbody or a character controller in place until the colliders near it are built.")]
        public bool holdBodies = true;
        [Tooltip("Whether the cloud's hidden classes, and what its clips hide, still collide.")]
        public bool solidWhenHidden;

        internal static readonly List<MoteStaticBody> Enabled = new List<MoteStaticBody>();

        readonly Dictionary<ulong, CollisionShape> shapes = new Dictionary<ulong, CollisionShape>();
        MoteFocus[] focus = new MoteFocus[0];
        [NonSerialized] ulong toldWorld;

        /// <summary>Raised for each new collider, for example to give it a physics material.</summary>
        public event Action<MeshCollider> ColliderAdded;

        /// <summary>Whether the colliders match the cloud as it is now.</summary>
        public bool IsSettled() => Tell() && MoteRuntime.Life.IsSettled(Keys.Of(this));

        /// <summary>Blocks until the colliders match the cloud, after waiting for it to open.</summary>
        public void Wait()
        {
            if (!GetComponent<MoteCloud>().WaitUntilOpen() || !Tell())
                return;
            MoteRuntime.Life.WaitForBody(Keys.Of(this));
            Events.Take(0);
        }

        /// <summary>Tells the lifecycle of the body as it is now. Returns false if it is not in use.</summary>
        internal unsafe bool Tell()
        {
            if (!isActiveAndEnabled || Library.Problem != null)
                return false;
            if (toldWorld != MoteRuntime.World.Handle.id)
                Clear();
            toldWorld = MoteRuntime.World.Handle.id;
            MoteStaticOptions options = Defaults.StaticOptions();
            options.voxel_size = voxelSize;
            options.simplify = simplify;
            options.streamed = Library.Bool(focusTargets.Count > 0);
            options.holds_movers = Library.Bool(holdBodies);
            options.solid_when_hidden = Library.Bool(solidWhenHidden);
            MoteCloud cloud = GetComponent<MoteCloud>();
            cloud.Sync();
            MoteRuntime.Life.SetStaticBody(Keys.Of(this), cloud.Key, options);

            if (focus.Length < focusTargets.Count)
                focus = new MoteFocus[focusTargets.Count];
            int count = 0;
            foreach (Transform target in focusTargets)
            {
                if (target != null)
                    focus[count++] = new MoteFocus { center = target.position.ToNative(), radius = Mathf.Max(focusRadius, 0) };
            }
            fixed (MoteFocus* first = focus)
                MoteRuntime.Life.SetFocus(Keys.Of(this), first, count);
            return true;
        }

        internal unsafe void SetPart(MoteLifeEvent change)
        {
            CollisionShape shape;
            bool isNew = !shapes.TryGetValue(change.id, out shape);
            if (change.mesh_count == 0)
            {
                shape?.Destroy();
                shapes.Remove(change.id);
                return;
            }
            if (isNew)
                shapes.Add(change.id, shape = new CollisionShape(this, false));
            shape.Set(*change.meshes, change.other);
            if (isNew)
                ColliderAdded?.Invoke(shape.Collider);
        }

        void OnEnable() => Enabled.Add(this);

        void OnDisable()
        {
            Enabled.Remove(this);
            Forget();
        }

        /// <summary>Removes the colliders, until the body is next used.</summary>
        internal void Forget()
        {
            Keys.Free(this);
            Clear();
        }

        void FixedUpdate()
        {
            if (Library.Problem == null)
                Movers.StepOnce();
        }

        void Clear()
        {
            foreach (KeyValuePair<ulong, CollisionShape> shape in shapes)
                shape.Value.Destroy();
            shapes.Clear();
            CollisionShape.DestroyStrays(this, false);
            toldWorld = 0;
        }
    }
}
