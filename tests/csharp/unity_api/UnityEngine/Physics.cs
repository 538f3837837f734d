namespace UnityEngine
{
    public enum CollisionDetectionMode { ContinuousDynamic }
    public enum ForceMode { VelocityChange }

    public partial struct RaycastHit
    {
        public extern Collider collider { get; }
        public extern Vector3 point { get; set; }
    }

    public partial class Physics
    {
        public static extern void IgnoreCollision(Collider collider1, Collider collider2, bool ignore);
        public static extern void SyncTransforms();
        public static extern bool Raycast(Vector3 origin, Vector3 direction, out RaycastHit hitInfo);
    }

    public partial class Collider : Component
    {
        public extern bool enabled { get; set; }
    }

    public partial class CharacterController : Collider { }

    public partial class MeshCollider : Collider
    {
        public extern bool convex { get; set; }
        public extern Mesh sharedMesh { get; set; }
    }

    public partial class Rigidbody : Component
    {
#if UNITY_6000_0_OR_NEWER
        public extern Vector3 linearVelocity { get; set; }
#else
        public extern Vector3 velocity { get; set; }
#endif
        public extern Vector3 angularVelocity { get; set; }
        public extern CollisionDetectionMode collisionDetectionMode { get; set; }
        public extern bool detectCollisions { get; set; }
        public extern float mass { get; set; }
        public extern bool isKinematic { get; set; }
        public extern Vector3 position { get; set; }
        public extern Vector3 worldCenterOfMass { get; }
        public extern void AddForce(Vector3 force, ForceMode mode);
        public extern Vector3 GetPointVelocity(Vector3 worldPoint);
        public extern bool IsSleeping();
    }
}
