using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>
    /// Convex colliders for a cloud or piece that physics moves. It has a rough one at once. The exact
    /// ones are made in the background, and again after points are erased or cut.
    /// </summary>
    [RequireComponent(typeof(MoteCloud), typeof(Rigidbody)), DisallowMultipleComponent, AddComponentMenu("Mote/Mote Rigid Body")]
    [MoteHelp("lifecycle.md"), Icon(MotePackage.Icons + "RigidBody.png")]
    public sealed class MoteRigidBody : MonoBehaviour
    {
        [Tooltip("1 makes the convex hull. More follow hollows; 16 suits most things.")]
        [Range(1, 64)] public int maxParts = 1;
        [Tooltip("Above 0, the mass follows the volume, at this many kilograms a cubic metre. Wood has about 600.")]
        [Min(0)] public float density;

        readonly List<CollisionShape> shapes = new List<CollisionShape>();
        [NonSerialized] MoteRigidOptions told;
        [NonSerialized] ulong toldWorld;

        /// <summary>Raised for each new collider, for example to give it a physics material.</summary>
        public event Action<MeshCollider> ColliderAdded;

        /// <summary>Unity's body. The points follow it.</summary>
        public Rigidbody Body => GetComponent<Rigidbody>();

        /// <summary>Whether it has its exact colliders.</summary>
        public bool IsReady => shapes.Count > 0 && MoteRuntime.Life.IsSettled(Keys.Of(Body));

        /// <summary>Blocks until it is ready, after waiting for the cloud to open.</summary>
        public void Wait()
        {
            GetComponent<MoteCloud>().WaitUntilOpen();
            Tell();
            MoteRuntime.Life.WaitForBody(Keys.Of(Body));
            Events.Take(0);
        }

        /// <summary>Tells the lifecycle of the body, if its options have changed.</summary>
        internal void Tell()
        {
            if (toldWorld == MoteRuntime.World.Handle.id && told.max_parts == (uint)maxParts && told.density.Equals(density))
                return;
            toldWorld = MoteRuntime.World.Handle.id;
            told = Defaults.RigidOptions();
            told.max_parts = (uint)maxParts;
            told.density = density;
            MoteCloud cloud = GetComponent<MoteCloud>();
            cloud.Sync();
            MoteRuntime.Life.SetRigidBody(Keys.Of(Body), cloud.Key, told);
            Movers.SearchSoon();
        }

        internal unsafe void SetHulls(MoteLifeEvent ready)
        {
            if (shapes.Count == 0)
                CollisionShape.DestroyStrays(this, true);
            int kept = Math.Min(shapes.Count, (int)ready.mesh_count);
            shapes.GetRange(kept, shapes.Count - kept).ForEach(shape => shape.Destroy());
            shapes.RemoveRange(kept, shapes.Count - kept);
            for (int i = 0; i < ready.mesh_count; i++)
            {
                if (i >= kept)
                    shapes.Add(new CollisionShape(this, true));
                shapes[i].Set(ready.meshes[i], 0);
            }
            if (ready.mass > 0)
                Body.mass = (float)ready.mass;
            shapes.GetRange(kept, shapes.Count - kept).ForEach(shape => ColliderAdded?.Invoke(shape.Collider));
        }

        internal void LetPass(Component other, bool passes)
        {
            // A static body has too many colliders to name, and the piece is held still meanwhile.
            MoteRigidBody flying = other is Rigidbody && other != null ? other.GetComponent<MoteRigidBody>() : null;
            Body.detectCollisions = !passes || flying != null;
            if (flying != null)
                shapes.ForEach(ours => flying.shapes.ForEach(theirs => Physics.IgnoreCollision(ours.Collider, theirs.Collider, passes)));
        }

        void FixedUpdate()
        {
            if (Library.Problem != null)
                return;
            Tell();
            Movers.StepOnce();
        }

        void OnDestroy()
        {
            shapes.ForEach(shape => shape.Destroy());
            if (Body != null)
                Keys.Free(Body);
        }
    }
}
