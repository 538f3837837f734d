using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>Keeps the library's sheets as textures, and submits its draws to the pipeline's own passes.</summary>
    internal sealed unsafe class SpriteHost : ISpriteHost
    {
        static readonly int SheetId = Shader.PropertyToID("_MoteSheet");
        static readonly int PaletteId = Shader.PropertyToID("_MotePalette");
        static readonly int NodeToWorldId = Shader.PropertyToID("_MoteNodeToWorld");
        static readonly int ViewHeightId = Shader.PropertyToID("_MoteViewHeight");
        static readonly int NodeId = Shader.PropertyToID("mote_node");
        static readonly int CloudId = Shader.PropertyToID("mote_cloud");
        static readonly int EffectsId = Shader.PropertyToID("mote_effects");

        readonly Dictionary<ulong, Texture2D> sheets = new Dictionary<ulong, Texture2D>();
        readonly List<Texture2D> freed = new List<Texture2D>();
        /// <summary>By their lengths. Unity copies one when it is set.</summary>
        readonly Dictionary<uint, Vector4[]> arrays = new Dictionary<uint, Vector4[]>();
        readonly MaterialPropertyBlock properties = new MaterialPropertyBlock();
        readonly SpriteMaterials materials = new SpriteMaterials();
        GraphicsBuffer quadIndices;
        Camera camera;
        RenderParams parameters;

        /// <summary>The draws that follow are for this camera. Call it before the camera culls.</summary>
        public void BeginCamera(Camera viewer, int pixelHeight)
        {
            camera = viewer;
            properties.SetFloat(ViewHeightId, pixelHeight);
        }

        public void MakeSheet(MoteSheet sheet)
        {
            var texture = new Texture2D((int)sheet.width, (int)sheet.height, TextureFormat.RGBAFloat, mipChain: false, linear: true)
            {
                hideFlags = HideFlags.HideAndDontSave,
                filterMode = FilterMode.Point,
            };
            sheets.Add(sheet.id, texture);
            texture.LoadRawTextureData((IntPtr)sheet.texels, (int)(sheet.width * sheet.height) * sizeof(Vector4));
            texture.Apply(updateMipmaps: false, makeNoLongerReadable: true);
        }

        public void FreeSheet(ulong id)
        {
            freed.Add(sheets[id]);
            sheets.Remove(id);
        }

        public void BeginCloud(MoteSpriteCloud cloud, MoteSpritePurpose purpose)
        {
            bool casts = purpose == MoteSpritePurpose.Shadows;
            properties.SetTexture(PaletteId, cloud.palette != 0 ? sheets[cloud.palette] : Texture2D.blackTexture);
            SetRows(CloudId, cloud.rows, cloud.row_count);
            SetRows(EffectsId, cloud.effect_rows, cloud.effect_row_count);
            parameters = new RenderParams(casts ? materials.Casters : materials.For(cloud))
            {
                camera = camera,
                layer = LayerIn(cloud.layers),
                matProps = properties,
                receiveShadows = cloud.lit != 0,
                shadowCastingMode = casts ? ShadowCastingMode.ShadowsOnly : ShadowCastingMode.Off,
            };
        }

        public void Draw(MoteSpriteDraw draw, MoteSpritePurpose purpose)
        {
            properties.SetTexture(SheetId, sheets[draw.sheet]);
            properties.SetMatrix(NodeToWorldId, draw.transform.ToUnity());
            SetRows(NodeId, draw.rows, draw.row_count);
            parameters.worldBounds = draw.bounds.ToUnity();
            if (purpose == MoteSpritePurpose.Shadows)
                Graphics.RenderPrimitives(parameters, MeshTopology.Triangles, 3 * (int)draw.points);
            else
                Graphics.RenderPrimitivesIndexed(parameters, MeshTopology.Triangles, QuadIndices(), 6 * (int)draw.points);
        }

        /// <summary>Call it while no camera is being drawn, when the editor allows things to be destroyed.</summary>
        public void DestroyFreedSheets()
        {
            foreach (Texture2D texture in freed)
                UnityEngine.Object.DestroyImmediate(texture);
            freed.Clear();
        }

        public void Destroy()
        {
            freed.AddRange(sheets.Values);
            sheets.Clear();
            DestroyFreedSheets();
            materials.Destroy();
            quadIndices?.Release();
        }

        static int LayerIn(uint layers)
        {
            int layer = 0;
            while (layers >> layer > 1 && layer < 31)
                layer++;
            return layer;
        }

        GraphicsBuffer QuadIndices()
        {
            if (quadIndices == null)
            {
                ushort[] indices = SpritePlayer.QuadIndices();
                quadIndices = new GraphicsBuffer(GraphicsBuffer.Target.Index, indices.Length, sizeof(ushort));
                quadIndices.SetData(indices);
            }
            return quadIndices;
        }

        void SetRows(int name, float* rows, uint count)
        {
            Vector4[] array;
            if (!arrays.TryGetValue(count, out array))
                arrays.Add(count, array = new Vector4[count]);
            for (int i = 0; i < count; i++)
                array[i] = ((Vector4*)rows)[i];
            properties.SetVectorArray(name, array);
        }
    }
}
