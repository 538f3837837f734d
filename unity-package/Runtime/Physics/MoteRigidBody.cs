using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>
    /// Convex colliders for a cloud or piece that physics moves. They are made in the background, and
    /// again after points are erased or cut. The body is held still until it has its first ones.
    /// </summary>
    [RequireComponent(typeof(MoteCloud), typeof(Rigidbody)), DisallowMultipleComponent, AddComponentMenu("Mote/Mote Rigid Body")]
    public sealed class MoteRigidBody : MonoBehaviour
    {
        const int FramesBetweenCounts = 16;

        [Tooltip("1 makes the convex hull. More follow hollows; 16 suits most things.")]
        [Range(1, 64)] public int maxParts = 1;

        readonly List<CollisionShape> shapes = new List<CollisionShape>();
        Hulls making;
        MoteCloud cloud;
        bool wasKinematic, isHeld;
        [NonSerialized] long shapedPoints = -1;
        [NonSerialized] int shapedParts;

        /// <summary>Raised for each new collider, for example to give it a physics material.</summary>
        public event Action<MeshCollider> ColliderAdded;

        /// <summary>Unity's body. The points follow it.</summary>
        public Rigidbody Body => GetComponent<Rigidbody>();

        /// <summary>Whether it has colliders, and has been let go.</summary>
        public bool IsReady => !isHeld && shapes.Count > 0;

        /// <summary>Blocks until it is ready, for example to throw it in this frame, after waiting for the cloud to open.</summary>
        public void Wait()
        {
            if (cloud != null && cloud.WaitUntilOpen())
                Follow(true);
        }

        void Awake()
        {
            cloud = GetComponent<MoteCloud>();
            wasKinematic = Body.isKinematic;
            Body.isKinematic = isHeld = true;
        }

        void Update()
        {
            try
            {
                if (isHeld || !making.IsNull || Time.frameCount % FramesBetweenCounts == 0)
                    Follow(false);
            }
            catch (MoteException error)
            {
                StopMaking();
                cloud.Fail(error);
            }
        }

        void OnDisable()
        {
            if (!making.IsNull)
                shapedPoints = -1;
            StopMaking();
        }

        void OnDestroy() => ClearShapes();

        void Follow(bool waits)
        {
            if (cloud == null || !cloud.IsOpen)
                return;
            long points = cloud.GetPointCount(waits ? MoteAccess.Full : MoteAccess.Loaded);
            if (points != shapedPoints || maxParts != shapedParts)
            {
                StopMaking();
                shapedPoints = points;
                shapedParts = maxParts;
                making = Hulls.Create(cloud.NativeCloud, maxParts);
            }
            MoteMesh[] hulls = making.IsNull ? null : making.Take(waits);
            if (hulls != null)
                SetShapes(hulls);
            if (isHeld && shapes.Count > 0 && HasLeftItsParent(waits))
            {
                isHeld = false;
                Body.isKinematic = wasKinematic;
            }
        }

        /// <summary>Until the cloud that it was cut from has lost those triangles, they would throw it out.</summary>
        bool HasLeftItsParent(bool waits)
        {
            MoteCloud parent = cloud.ParentCloud;
            MoteStaticBody surface;
            if (parent == null || !parent.TryGetComponent(out surface) || !surface.isActiveAndEnabled)
                return true;
            if (waits)
                surface.Wait();
            return waits || surface.IsSettled();
        }

        void SetShapes(MoteMesh[] hulls)
        {
            ClearShapes();
            CollisionShape.DestroyStrays(this, true);
            foreach (MoteMesh hull in hulls)
            {
                shapes.Add(new CollisionShape(this, true));
                shapes[shapes.Count - 1].Set(hull);
            }
            StopMaking();
            shapes.ForEach(shape => ColliderAdded?.Invoke(shape.Collider));
        }

        void ClearShapes()
        {
            shapes.ForEach(shape => shape.Destroy());
            shapes.Clear();
        }

        void StopMaking()
        {
            if (!making.IsNull)
                making.Destroy();
            making = default(Hulls);
        }
    }
}
