using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>
    /// Puts each picture into the scene as an ordinary mesh, so that the pipeline's own passes
    /// give it depth, lights, shadows, fog and both eyes.
    /// </summary>
    internal sealed class Composite
    {
        static readonly int PictureId = Shader.PropertyToID("_MotePicture");
        static readonly int ViewId = Shader.PropertyToID("_MoteView");
        static readonly int CameraId = Shader.PropertyToID("_MoteCamera");
        static readonly int IndexId = Shader.PropertyToID("_MotePictureIndex");
        static readonly int TagsId = Shader.PropertyToID("_MoteTags");
        /// <summary>Unity draws motion vectors only for what has moved. The shader reads neither of the quad's places.</summary>
        static readonly Matrix4x4 Elsewhere = Matrix4x4.Scale(Vector3.one * 2);

        readonly Vector4[] rows = new Vector4[CompositeRows.Count];
        readonly MaterialPropertyBlock properties = new MaterialPropertyBlock();
        readonly int[] tagWords = new int[Effects.TagWords];
        readonly GraphicsBuffer tags = new GraphicsBuffer(GraphicsBuffer.Target.Raw, CompositeRows.MostPictures * Effects.TagWords, 4);
        readonly Mesh quad = new Mesh { name = "Mote picture", hideFlags = HideFlags.HideAndDontSave };

        public Composite()
        {
            quad.SetVertices(new[] { Vector3.zero, Vector3.right, Vector3.up, new Vector3(1, 1, 0) }, 0, 4);
            quad.SetIndices(new[] { 0, 1, 2, 2, 1, 3 }, 0, 6, MeshTopology.Triangles, 0);
        }

        /// <summary>Some APIs refuse a draw with nothing bound, even if it reads nothing.</summary>
        public void BindNothingYet(PictureBuffer picture)
        {
            Shader.SetGlobalBuffer(PictureId, picture.Words);
            Shader.SetGlobalBuffer(TagsId, tags);
            Shader.SetGlobalVectorArray(ViewId, new Vector4[CompositeRows.Count]);
        }

        /// <summary>Call it before the camera culls. The bounds choose the lights and shadows.</summary>
        public void Submit(CameraView camera, int picture)
        {
            GroupView view = camera.Groups[picture];
            bool writesMotion = view.HasMoved && camera.WantsMotion;
            quad.bounds = view.Bounds;
            properties.Clear();
            properties.SetFloat(CameraId, camera.Id);
            properties.SetFloat(IndexId, picture);
            if (view.Buffer != null)
                properties.SetBuffer(PictureId, view.Buffer.Words);
            var parameters = new RenderParams(view.Group.Prepare(view.HasMoved))
            {
                camera = camera.Camera,
                layer = view.Layer,
                matProps = properties,
                worldBounds = view.Bounds,
                receiveShadows = true,
                shadowCastingMode = ShadowCastingMode.Off,
                motionVectorMode = writesMotion ? MotionVectorGenerationMode.Object : MotionVectorGenerationMode.Camera,
                reflectionProbeUsage = view.Group.HasOwnMaterial ? ReflectionProbeUsage.Simple : ReflectionProbeUsage.Off,
            };
            Graphics.RenderMesh(parameters, quad, 0, Matrix4x4.identity, writesMotion ? Elsewhere : (Matrix4x4?)null);
        }

        /// <summary>Starts a camera's frame, with no picture yet.</summary>
        public unsafe void Begin(MoteView view, Eyes eyes)
        {
            System.Array.Clear(rows, 0, rows.Length);
            fixed (Vector4* first = rows)
                CompositeRows.Fill((float*)first, view, default(MoteFrame), eyes.RightPlace, eyes.Samples);
        }

        /// <summary>Takes what a view has just drawn as one of the camera's pictures.</summary>
        public unsafe void Add(CommandBuffer commands, int picture, MoteFrame frame, ViewRenderer renderer, ulong viewId)
        {
            int words = renderer.ReadTags(viewId, tagWords);
            if (words > 0)
                commands.SetBufferData(tags, tagWords, 0, picture * tagWords.Length, words);
            fixed (Vector4* first = rows)
                CompositeRows.SetRectangle((float*)first, picture, frame);
        }

        public void Bind(CommandBuffer commands, PictureBuffer firstPicture)
        {
            commands.SetGlobalBuffer(PictureId, firstPicture.Words);
            commands.SetGlobalBuffer(TagsId, tags);
            commands.SetGlobalVectorArray(ViewId, rows);
        }

        public void Destroy()
        {
            tags.Release();
            Object.DestroyImmediate(quad);
        }
    }
}
