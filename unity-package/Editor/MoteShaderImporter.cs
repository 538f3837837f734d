using System;
using System.IO;
using Mote.Project;
using UnityEditor;
using UnityEditor.AssetImporters;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Makes a .moteshader into a shader with the passes of every pipeline, and a material of it.</summary>
    [ScriptedImporter(1, "moteshader"), MoteHelp("unity-effects.md")]
    internal sealed class MoteShaderImporter : ScriptedImporter
    {
        const string Shaders = MotePackage.Folder + "Shaders/";
        const string Template = Shaders + "Resources/Mote/Composite.shader";

        public override void OnImportAsset(AssetImportContext context)
        {
            context.DependsOnSourceAsset(Template);
            string name = Path.GetFileNameWithoutExtension(context.assetPath);
            MaterialSource source;
            try
            {
                source = new MaterialSource(context.assetPath, Read(context.assetPath));
            }
            catch (FormatException error)
            {
                // The objects are made all the same, so that clouds keep their references.
                context.LogImportError(error.Message);
                source = new MaterialSource(context.assetPath, "void MoteShade(inout MoteMaterial material) { }");
            }
            Shader shader = ShaderUtil.CreateShaderAsset(context, source.Wrap(Read(Template), name, Shaders), false);
            context.AddObjectToAsset("shader", shader);
            context.AddObjectToAsset("material", new Material(shader) { name = name });
            context.SetMainObject(shader);
        }

        static string Read(string assetPath) => File.ReadAllText(FileUtil.GetPhysicalPath(assetPath));
    }
}
