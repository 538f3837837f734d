using System;
using System.Diagnostics;
using System.IO;
using System.Linq;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using System.Threading;
using Mote.Native;
using Mote.Project;

namespace Mote.Tests
{
    /// <summary>What material_probe.hlsl writes for a pixel. Colours are linear.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 80)]
    struct Shaded
    {
        public MoteVec3f Position;
        public float Coverage;
        public MoteVec3f Earlier;
        public float Alpha;
        public MoteVec3f Color;
        public float Shading;
        public MoteVec3f Emission;
        public float Smoothness;
        public float InShadow, InSun;
    }

    /// <summary>Draws views as the package does, and runs the composite's HLSL and a .moteshader over their pictures.</summary>
    sealed unsafe class MaterialProbe : IDisposable
    {
        const int Picture = (int)Api.MOTE_BUFFER_PICTURE, Rows = 250, Results = 251, Tags = 252;

        readonly VulkanExecutor executor = new VulkanExecutor();
        int kernel = 50;

        public MaterialProbe(World world)
        {
            Renderer = ViewRenderer.ForEngine(world, 0);
            executor.Create(Rows, 16 * CompositeRows.Count);
            executor.Create(Tags, 4 * CompositeRows.MostPictures * Effects.TagWords);
        }

        public ViewRenderer Renderer { get; }

        /// <summary>Compiles a .moteshader, with each property at its default.</summary>
        public void Use(MaterialSource source)
        {
            string code = source.Code;
            foreach (Match property in Regex.Matches(source.Properties, @"(\w+) \("".*= (.+)"))
            {
                string declared = @"(float4?) " + property.Groups[1].Value + ";";
                Check.That(Regex.IsMatch(code, declared), property.Groups[1].Value + " has no variable.");
                code = Regex.Replace(code, declared, $"static const $1 {property.Groups[1].Value} = $1({property.Groups[2].Value.Trim('(', ')')});");
            }
            string name = "material" + ++kernel, file = Program.InScratch(name + ".hlsl");
            File.WriteAllText(file, File.ReadAllText(Path.Combine(Program.Checkout, "tests/csharp/core/material_probe.hlsl")) + code);
            string arguments = "--quiet -D -V -S comp -e Run \"-DMOTE_REGISTER(slot)=: register(slot)\" "
                + $"\"-I{Program.Checkout}/unity-package/Shaders\" -o \"{Program.InScratch("../spirv/" + name + ".spv")}\" \"{file}\"";
            using (Process glslang = Process.Start(new ProcessStartInfo("glslangValidator", arguments) { UseShellExecute = false }))
            {
                glslang.WaitForExit();
                Check.That(glslang.ExitCode == 0, "The shader does not compile.");
            }
            executor.Load(kernel, name);
        }

        /// <summary>Draws until everything is loaded.</summary>
        public Shaded[] Settle(MoteView view)
        {
            executor.Create(Picture, (int)(view.width * view.height) * sizeof(MotePixel));
            for (Renderer.Draw(view, executor); Renderer.Stats(view.id).settled == 0; Thread.Sleep(1))
                Renderer.Draw(view, executor);
            return NextFrame(view);
        }

        /// <summary>Draws one frame, and gives the pixels that it covers wholly.</summary>
        public Shaded[] NextFrame(MoteView view)
        {
            MoteFrame frame = Renderer.Draw(view, executor);
            var words = new int[Effects.TagWords];
            Marshal.Copy(words, 0, (IntPtr)((int*)VulkanExecutor.Bytes(Tags) + words.Length), Renderer.ReadTags(view.id, words));
            CompositeRows.Fill((float*)VulkanExecutor.Bytes(Rows), view, default(MoteFrame), view.camera.origin, 1);
            CompositeRows.SetRectangle((float*)VulkanExecutor.Bytes(Rows), 1, frame);
            int pixels = (int)(view.width * view.height);
            executor.Create(Results, pixels * sizeof(Shaded));
            int[] bindings = { Rows, Tags, Picture, Picture, Results, Results, Results, Results };
            executor.Dispatch(kernel, bindings, new int[4], (int)view.width, (int)view.height, 1);
            return Enumerable.Range(0, pixels).Select(At).Where(pixel => pixel.Coverage == 1).ToArray();
        }

        public void Dispose() => executor.Dispose();

        static Shaded At(int pixel) => ((Shaded*)VulkanExecutor.Bytes(Results))[pixel];
    }
}
