using UnityEngine;

namespace Mote
{
    // Bodies for physics.
    public sealed partial class MoteCloud
    {
        /// <summary>
        /// Gives the cloud mesh colliders that follow its edits. Without `wait`, they arrive over the
        /// next frames. A second call returns the same body.
        /// </summary>
        public MoteStaticBody MakeStaticBody(bool wait = true)
        {
            MoteStaticBody body = GetOrAdd<MoteStaticBody>();
            body.enabled = true;
            if (wait)
                body.Wait();
            return body;
        }

        /// <summary>
        /// Hands the cloud to physics, as one convex hull or as several that follow its hollows, and
        /// disables its static body. Without `wait`, it has a rough shape at first, and can be thrown at once.
        /// A piece of a moving piece goes beside that one, with its speed and density.
        /// </summary>
        public MoteRigidBody MakeRigidBody(int maxParts = 1, bool wait = true)
        {
            // A Rigidbody that moves can have no concave collider.
            MoteStaticBody surface;
            if (TryGetComponent(out surface))
                surface.enabled = false;
            MoteRigidBody body;
            if (!TryGetComponent(out body))
                body = AddRigidBody();
            body.maxParts = maxParts;
            body.Tell();
            if (wait)
                body.Wait();
            Events.Take(0);
            return body;
        }

        MoteRigidBody AddRigidBody()
        {
            MoteRigidBody source = BodyAbove(transform);
            for (MoteRigidBody above = source; above != null; above = BodyAbove(transform))
                transform.SetParent(above.transform.parent, true);
            MoteRigidBody body = gameObject.AddComponent<MoteRigidBody>();
            // A scanned floor is a thin shell, which a fast body would pass between two steps.
            if (!body.Body.isKinematic)
                body.Body.collisionDetectionMode = CollisionDetectionMode.ContinuousDynamic;
            if (source != null && !body.Body.isKinematic)
            {
                body.density = source.density;
                body.Body.angularVelocity = source.Body.angularVelocity;
                Movers.SetVelocity(body.Body, source.Body.GetPointVelocity(transform.position));
            }
            return body;
        }

        static MoteRigidBody BodyAbove(Transform child) => child.parent != null ? child.parent.GetComponentInParent<MoteRigidBody>() : null;

        T GetOrAdd<T>() where T : Component
        {
            T component;
            return TryGetComponent(out component) ? component : gameObject.AddComponent<T>();
        }
    }
}
