using System;
using System.IO;
using System.Linq;
using System.Reflection;

/// <summary>Prints what scripts and saved scenes may rely on in a folder's assemblies, a line each.</summary>
static class List
{
    const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    static void Main(string[] arguments)
    {
        foreach (string file in Directory.GetFiles(arguments[0], "Mote*.dll").Where(name => !name.EndsWith("Tests.dll")))
            foreach (Type type in Assembly.LoadFrom(file).GetTypes())
                Print(type);
    }

    static void Print(Type type)
    {
        bool isStored = type.IsVisible && new[] { "MonoBehaviour", "ScriptableObject", "ScriptedImporter" }.Any(name => Extends(type, name));
        if (isStored) Console.WriteLine($"{type} is stored in assets");
        if (type.IsVisible) Console.WriteLine($"{type} extends {type.BaseType}, in {type.Assembly.GetName().Name}");
        foreach (FieldInfo field in type.GetFields(Declared).Where(field => !field.IsSpecialName))
        {
            if (field.CustomAttributes.Any(mark => mark.AttributeType.Name == "SerializeField") || (isStored || type.IsSerializable && type.IsVisible) && field.IsPublic && !field.IsStatic)
                Console.WriteLine($"{type}.{field.Name} is stored as {Name(field.FieldType)}");
            if (type.IsVisible && field.IsPublic)
                Console.WriteLine($"{type}.{field.Name}" + (type.IsEnum ? $" = {field.GetRawConstantValue()}" : $": {Name(field.FieldType)}"));
        }
        foreach (MethodBase method in type.GetMembers(Declared).OfType<MethodBase>().Where(method => type.IsVisible && method.IsPublic))
        {
            ParameterInfo[] parameters = method.GetParameters();
            string result = method is MethodInfo ? " -> " + Name(((MethodInfo)method).ReturnType) : "";
            // A line for each way to call it, so that a new optional parameter breaks none.
            for (int count = parameters.Count(one => !one.IsOptional); count <= parameters.Length; count++)
            {
                string given = string.Join(", ", parameters.Take(count).Select(one => $"{Name(one.ParameterType)} {one.Name}"));
                Console.WriteLine($"{type}.{method.Name}({given}){result}{(method.IsStatic ? ", static" : "")}");
            }
        }
    }

    static bool Extends(Type type, string name) => type != null && (type.Name == name || Extends(type.BaseType, name));

    static string Name(Type type) =>
        type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GetGenericArguments().Select(Name))}>" : type.Name;
}
