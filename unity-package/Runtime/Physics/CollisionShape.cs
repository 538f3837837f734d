using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>A mesh collider on a child of a cloud, and its mesh, which instances of one scan share.</summary>
    internal sealed class CollisionShape
    {
        const string Name = "Mote collider";

        static Vector3[] vertices = new Vector3[0];
        static int[] indices = new int[0];

        static readonly Dictionary<ulong, SharedMesh> sharedMeshes = new Dictionary<ulong, SharedMesh>();

        SharedMesh shown;

        // The next world gives its ids to other shapes.
        static CollisionShape() => MoteRuntime.Stopping += sharedMeshes.Clear;

        sealed class SharedMesh
        {
            public Mesh Mesh;
            public ulong Id;
            public int Users;
        }

        public CollisionShape(Component owner, bool convex)
        {
            var holder = new GameObject(Name) { layer = owner.gameObject.layer };
            holder.transform.SetParent(owner.transform, false);
            Collider = holder.AddComponent<MeshCollider>();
            Collider.convex = convex;
        }

        public MeshCollider Collider { get; }

        /// <summary>For a body that has no shapes: removes any that Instantiate copied, or a script reload left.</summary>
        public static void DestroyStrays(Component owner, bool convex)
        {
            for (int i = owner.transform.childCount - 1; i >= 0; i--)
            {
                Transform child = owner.transform.GetChild(i);
                MeshCollider stray;
                if (child.name == Name && child.TryGetComponent(out stray) && stray.convex == convex)
                {
                    stray.enabled = false;
                    MoteRuntime.Destroy(child.gameObject);
                }
            }
        }

        /// <summary>Shapes that are given one id, other than 0, share one mesh, which Unity cooks once.</summary>
        public void Set(MoteMesh built, ulong id)
        {
            SharedMesh next;
            // Colliders that were lent for baking go with their scene, and nothing says so.
            if (!sharedMeshes.TryGetValue(id, out next) || next.Mesh == null)
                next = new SharedMesh { Mesh = Make(built), Id = id };
            if (id != 0)
                sharedMeshes[id] = next;
            next.Users++;
            Collider.transform.localPosition = built.origin.ToUnity();
            Collider.sharedMesh = next.Mesh;
            LetGoOfMesh();
            shown = next;
        }

        static unsafe Mesh Make(MoteMesh built)
        {
            int vertexCount = (int)built.vertex_count, indexCount = 3 * (int)built.triangle_count;
            if (vertices.Length < vertexCount)
                vertices = new Vector3[2 * vertexCount];
            if (indices.Length < indexCount)
                indices = new int[2 * indexCount];
            for (int i = 0; i < vertexCount; i++)
                vertices[i] = ((Vector3*)built.vertices)[i];
            Marshal.Copy((IntPtr)built.indices, indices, 0, indexCount);

            var mesh = new Mesh { name = Name, indexFormat = IndexFormat.UInt32 };
            mesh.SetVertices(vertices, 0, vertexCount);
            mesh.SetIndices(indices, 0, indexCount, MeshTopology.Triangles, 0);
            return mesh;
        }

        public void Destroy()
        {
            if (Collider != null)
            {
                // The object itself lasts until the end of the frame.
                Collider.enabled = false;
                MoteRuntime.Destroy(Collider.gameObject);
            }
            LetGoOfMesh();
        }

        void LetGoOfMesh()
        {
            if (shown != null && --shown.Users == 0)
            {
                SharedMesh listed;
                if (sharedMeshes.TryGetValue(shown.Id, out listed) && listed == shown)
                    sharedMeshes.Remove(shown.Id);
                MoteRuntime.Destroy(shown.Mesh);
            }
            shown = null;
        }
    }
}
