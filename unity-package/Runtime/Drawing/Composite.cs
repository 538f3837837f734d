using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>
    /// Puts the picture into the scene as an ordinary opaque mesh, so that the pipeline's own passes
    /// give it depth, lights, shadows, fog and both eyes.
    /// </summary>
    internal sealed class Composite
    {
        static readonly int PictureId = Shader.PropertyToID("_MotePicture");
        static readonly int ViewId = Shader.PropertyToID("_MoteView");
        static readonly int CameraId = Shader.PropertyToID("_MoteCamera");

        readonly Vector4[] rows = new Vector4[CompositeRows.Count];
        readonly MaterialPropertyBlock properties = new MaterialPropertyBlock();
        readonly Material material = new Material(MoteDrawing.Load<Shader>("Composite")) { hideFlags = HideFlags.HideAndDontSave };
        readonly Mesh quad = new Mesh { name = "Mote picture", hideFlags = HideFlags.HideAndDontSave };

        public Composite()
        {
            quad.SetVertices(new[] { Vector3.zero, Vector3.right, Vector3.up, new Vector3(1, 1, 0) }, 0, 4);
            quad.SetIndices(new[] { 0, 1, 2, 2, 1, 3 }, 0, 6, MeshTopology.Triangles, 0);
        }

        /// <summary>Some APIs refuse a draw with nothing bound, even if it reads nothing.</summary>
        public static void BindNothingYet(GraphicsBuffer picture)
        {
            Shader.SetGlobalBuffer(PictureId, picture);
            Shader.SetGlobalVectorArray(ViewId, new Vector4[CompositeRows.Count]);
        }

        /// <summary>Call it before the camera culls. The bounds choose the lights and shadows.</summary>
        public void Submit(Camera camera, ulong viewId, Bounds bounds, int layer)
        {
            quad.bounds = bounds;
            properties.SetFloat(CameraId, viewId);
            var parameters = new RenderParams(material)
            {
                camera = camera,
                layer = layer,
                matProps = properties,
                worldBounds = bounds,
                receiveShadows = true,
                shadowCastingMode = ShadowCastingMode.Off,
            };
            Graphics.RenderMesh(parameters, quad, 0, Matrix4x4.identity);
        }

        public unsafe void Bind(CommandBuffer commands, GraphicsBuffer picture, MoteView view, MoteFrame frame, Eyes eyes)
        {
            fixed (Vector4* first = rows)
                CompositeRows.Fill((float*)first, view, frame, eyes.RightPlace, eyes.Samples);
            commands.SetGlobalBuffer(PictureId, picture);
            commands.SetGlobalVectorArray(ViewId, rows);
        }

        public void Destroy()
        {
            Object.DestroyImmediate(material);
            Object.DestroyImmediate(quad);
        }
    }
}
