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
        /// disables its static body. Without `wait`, it is held still until its colliders are ready.
        /// </summary>
        public MoteRigidBody MakeRigidBody(int maxParts = 1, bool wait = true)
        {
            // A Rigidbody that moves can have no concave collider.
            MoteStaticBody surface;
            if (TryGetComponent(out surface))
                surface.enabled = false;
            MoteRigidBody body = GetOrAdd<MoteRigidBody>();
            body.maxParts = maxParts;
            if (wait)
                body.Wait();
            return body;
        }

        T GetOrAdd<T>() where T : Component
        {
            T component;
            return TryGetComponent(out component) ? component : gameObject.AddComponent<T>();
        }
    }
}
