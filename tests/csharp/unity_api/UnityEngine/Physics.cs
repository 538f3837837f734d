namespace UnityEngine
{
    public enum ForceMode { VelocityChange }

    public struct RaycastHit
    {
        public extern Collider collider { get; }
        public extern Vector3 point { get; set; }
    }

    public class Physics
    {
        public static extern bool Raycast(Vector3 origin, Vector3 direction, out RaycastHit hitInfo);
    }

    public class Collider : Component
    {
        public extern bool enabled { get; set; }
    }

    public class MeshCollider : Collider
    {
        public extern bool convex { get; set; }
        public extern Mesh sharedMesh { get; set; }
    }

    public class Rigidbody : Component
    {
        public extern bool isKinematic { get; set; }
        public extern Vector3 position { get; set; }
        public extern Vector3 worldCenterOfMass { get; }
        public extern void AddForce(Vector3 force, ForceMode mode);
        public extern Vector3 GetPointVelocity(Vector3 worldPoint);
        public extern bool IsSleeping();
    }
}
