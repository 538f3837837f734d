using System.Collections.Generic;
using UnityEngine;
using UnityEngine.Rendering;

namespace Mote
{
    /// <summary>The clouds that share a picture: those with one material, that are all opaque or all blended.</summary>
    internal sealed class PictureGroup
    {
        /// <summary>HDRP's name for what is blended.</summary>
        const string TransparentKeyword = "_SURFACE_TYPE_TRANSPARENT";

        static readonly int OpaqueId = Shader.PropertyToID("_MoteOpaque");
        static readonly int SourceBlendId = Shader.PropertyToID("_MoteSrcBlend");
        static readonly int DestinationBlendId = Shader.PropertyToID("_MoteDstBlend");
        static readonly List<PictureGroup> all = new List<PictureGroup>();
        static uint lastNumber;

        readonly Material own;
        readonly bool blends;
        Material copy;
        bool isInUse;

        PictureGroup(Material material, bool isBlended)
        {
            own = material;
            blends = isBlended;
            Number = ReferenceEquals(own, null) && !blends ? 0 : ++lastNumber;
        }

        /// <summary>The library's name for it. Ordinary clouds have 0.</summary>
        public uint Number { get; }

        public bool HasOwnMaterial => own != null;

        public static PictureGroup For(Material material, bool isSeeThrough)
        {
            material = Usable(material);
            bool blends = isSeeThrough || material != null && material.renderQueue > (int)RenderQueue.GeometryLast;
            PictureGroup found = null;
            foreach (PictureGroup group in all)
            {
                if (ReferenceEquals(group.own, material) && group.blends == blends)
                    found = group;
            }
            if (found == null)
                all.Add(found = new PictureGroup(material, blends));
            found.isInUse = true;
            return found;
        }

        public static bool AnyHasOwnMaterial() => all.Exists(group => group.HasOwnMaterial);

        /// <summary>Frees those that no cloud has asked for since the last call.</summary>
        public static void DropUnused()
        {
            for (int i = all.Count - 1; i >= 0; i--)
            {
                if (all[i].isInUse)
                {
                    all[i].isInUse = false;
                    continue;
                }
                Object.DestroyImmediate(all[i].copy);
                all.RemoveAt(i);
            }
        }

        public static void DropAll()
        {
            all.ForEach(group => Object.DestroyImmediate(group.copy));
            all.Clear();
        }

        /// <summary>The material to draw with. It is a copy, so that the user's own is never changed.</summary>
        public Material Prepare(bool writesMotion)
        {
            bool isNew = copy == null;
            if (isNew)
                copy = new Material(own != null ? own.shader : MoteDrawing.Load<Shader>("Composite")) { hideFlags = HideFlags.HideAndDontSave };
            if (own != null)
            {
                if (copy.shader != own.shader)
                    copy.shader = own.shader;
                copy.CopyPropertiesFromMaterial(own);
            }
            if (blends && (isNew || own != null))
                Blend();
            copy.SetShaderPassEnabled("MotionVectors", writesMotion);
            return copy;
        }

        static Material Usable(Material material)
        {
            if (material == null)
                return null;
            if (material.HasProperty(OpaqueId))
                return material;
            MoteRuntime.ReportOnce("the material " + material.name + " cannot draw a cloud. Give it a shader that was made from a .moteshader file.");
            return null;
        }

        void Blend()
        {
            copy.SetFloat(OpaqueId, 0);
            copy.SetFloat(SourceBlendId, (float)BlendMode.SrcAlpha);
            copy.SetFloat(DestinationBlendId, (float)BlendMode.OneMinusSrcAlpha);
            copy.EnableKeyword(TransparentKeyword);
            if (copy.renderQueue <= (int)RenderQueue.GeometryLast)
                copy.renderQueue = (int)RenderQueue.Transparent;
        }
    }
}
